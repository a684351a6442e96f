"""One simulated experiment: a protein in, a spectrum out."""

import math
from dataclasses import replace
from enum import IntEnum

import numpy as np

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.protein import Protein, check_length, parse_protein
from msrecon.errors import InputError
from msrecon.model.cleavage import Cleavage
from msrecon.model.fields import whole_number
from msrecon.model.fragments import CompositionCounts
from msrecon.model.instrument import Instrument
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.compositions import count_compositions
from msrecon.simulation.fragment import Fragments, cut_probabilities, fragment
from msrecon.simulation.measure import measure
from msrecon.simulation.proteoform import modify
from msrecon.simulation.weigh import weigh

PERFECT = Instrument.preset("perfect")
UNIFORM = Cleavage.preset("uniform")
UNMODIFIED = Chemistry()


class _Stream(IntEnum):
    """Each stage has its own random numbers, so a new instrument meets the same pieces."""

    MODIFICATIONS = 0
    BONDS = 1
    CUTS = 2
    FORMS = 3
    INSTRUMENT = 4


def simulate_spectrum(
    protein: Protein | str,
    *,
    p: float,
    molecules: float = 1e12,
    seed: int,
    instrument: Instrument = PERFECT,
    cleavage: Cleavage = UNIFORM,
    chemistry: Chemistry = UNMODIFIED,
    scan: int = 0,
) -> Spectrum:
    """Cut many copies of a protein, weigh the pieces and measure them.

    Parameters
    ----------
    protein
        One-letter codes or ProForma.
    p
        Probability that a bond of ordinary strength is cut.
    molecules
        Copies of the protein, up to 1e18. ``inf`` gives expected intensities per molecule.
    scan
        Scans of one seed share the protein's modifications and bond strengths. Each has fresh
        molecules and fresh instrument noise.

    Examples
    --------
    >>> simulate_spectrum("GA", p=0.5, molecules=float("inf"), seed=1).masses.round(3)
    array([ 75.032,  89.048, 146.069])
    """
    form = simulated_protein(protein, seed=seed, chemistry=chemistry)
    pieces = simulate_fragments(
        form.sequence, p=p, molecules=molecules, seed=seed, cleavage=cleavage, scan=scan
    )
    peaks = weigh(form, pieces, cleavage, _rng(seed, _Stream.FORMS, scan))
    if math.isinf(molecules):
        instrument = replace(instrument, min_copies=0)
    return Spectrum(*measure(peaks, instrument, _rng(seed, _Stream.INSTRUMENT, scan)))


def simulate_compositions(
    sequence: str, *, p: float, molecules: float = 1e12, seed: int, cleavage: Cleavage = UNIFORM
) -> CompositionCounts:
    """Cut many copies of a string over any alphabet, and count the pieces by composition."""
    if cleavage.is_ladder:
        raise InputError(f"{cleavage.name} gives ions, which known compositions cannot stand for")
    pieces = simulate_fragments(sequence, p=p, molecules=molecules, seed=seed, cleavage=cleavage)
    if cleavage.min_length > 1:
        pieces = pieces.select(pieces.ends - pieces.starts >= cleavage.min_length)
    return count_compositions(sequence, pieces)


def simulate_fragments(
    sequence: str,
    *,
    p: float,
    molecules: float = 1e12,
    seed: int,
    cleavage: Cleavage = UNIFORM,
    scan: int = 0,
) -> Fragments:
    """The pieces behind the spectrum or the compositions of the same seed."""
    check_length(sequence)
    cuts = cut_probabilities(sequence, p, cleavage, _rng(seed, _Stream.BONDS))
    return fragment(cuts, molecules, _rng(seed, _Stream.CUTS, scan))


def simulated_protein(
    protein: Protein | str, *, seed: int, chemistry: Chemistry = UNMODIFIED
) -> Protein:
    """The protein behind the spectrum of the same seed, with its modifications in place."""
    parsed = parse_protein(protein) if isinstance(protein, str) else protein
    return modify(parsed, chemistry, _rng(seed, _Stream.MODIFICATIONS))


def _rng(seed: int, stream: _Stream, scan: int = 0) -> np.random.Generator:
    key = (int(stream), whole_number(scan, "scan"))
    return np.random.default_rng(np.random.SeedSequence(whole_number(seed, "seed"), spawn_key=key))
