"""One simulated experiment: a protein in, a spectrum out."""

import math
from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum

import numpy as np

from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
from msrecon.chemistry.protein import Protein, check_length, parse_protein
from msrecon.errors import InputError
from msrecon.model.cleavage import Cleavage, as_cleavage
from msrecon.model.fields import whole_number
from msrecon.model.fragments import CompositionCounts
from msrecon.model.instrument import Instrument, as_instrument
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.compositions import count_by_composition
from msrecon.simulation.foreign import random_protein
from msrecon.simulation.fragment import Fragments, cut_probabilities, fragment
from msrecon.simulation.measure import measure
from msrecon.simulation.peaks import Peaks, pool
from msrecon.simulation.proteoform import modify
from msrecon.simulation.response import Response
from msrecon.simulation.weigh import weigh


class _Stream(IntEnum):
    """Each stage has its own random numbers, so a new instrument meets the same pieces."""

    MODIFICATIONS = 0
    BONDS = 1
    CUTS = 2
    FORMS = 3
    INSTRUMENT = 4
    RESPONSE = 5
    CONTAMINANTS = 6


def simulate_spectrum(
    protein: Protein | str,
    *,
    p: float,
    molecules: float = 1e12,
    seed: int,
    instrument: Instrument | str = "perfect",
    cleavage: Cleavage | str = "uniform",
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
    instrument, cleavage
        The model itself, or the name of a preset.
    scan
        Scans of one seed share the protein's modifications and bond strengths. Each has fresh
        molecules and fresh instrument noise.

    Examples
    --------
    >>> simulate_spectrum("GA", p=0.5, molecules=float("inf"), seed=1).masses.round(3)
    array([ 75.032,  89.048, 146.069])
    """
    form = simulated_protein(protein, seed=seed, chemistry=chemistry)
    fragments = simulate_fragments(
        form, p=p, molecules=molecules, seed=seed, cleavage=cleavage, scan=scan
    )
    return weigh_fragments(
        form, fragments, seed=seed, instrument=instrument, cleavage=cleavage, scan=scan, p=p
    )


def simulate_compositions(
    sequence: Protein | str,
    *,
    p: float,
    molecules: float = 1e12,
    seed: int,
    cleavage: Cleavage | str = "uniform",
) -> CompositionCounts:
    """Cut many copies of a string over any alphabet, and count the pieces by composition."""
    fragments = simulate_fragments(sequence, p=p, molecules=molecules, seed=seed, cleavage=cleavage)
    return count_by_composition(_letters(sequence), fragments, as_cleavage(cleavage))


def simulate_fragments(
    sequence: Protein | str,
    *,
    p: float,
    molecules: float = 1e12,
    seed: int,
    cleavage: Cleavage | str = "uniform",
    scan: int = 0,
) -> Fragments:
    """Cut many copies of a string over any alphabet. Each character of a `str` is one symbol.

    These are the pieces behind the spectrum and the compositions of the same seed.
    """
    letters = _letters(sequence)
    check_length(letters)
    cuts = cut_probabilities(letters, p, as_cleavage(cleavage), _rng(seed, _Stream.BONDS))
    return fragment(cuts, molecules, _rng(seed, _Stream.CUTS, scan))


def weigh_fragments(
    protein: Protein | str,
    fragments: Fragments,
    *,
    seed: int = 0,
    instrument: Instrument | str = "perfect",
    cleavage: Cleavage | str = "uniform",
    scan: int = 0,
    p: float | None = None,
) -> Spectrum:
    """The spectrum of a protein's pieces. `seed` draws their forms and the instrument's noise.

    `p` is needed only if the cleavage has contaminants, which are cut here.

    >>> weigh_fragments("GA", simulate_fragments("GA", p=1, seed=1)).masses.round(3)
    array([75.032, 89.048])
    """
    protein, instrument = _parsed(protein), as_instrument(instrument)
    if (length := fragments.ends.max(initial=0)) != len(protein):
        raise InputError(f"the pieces are of {length:,} residues, the protein of {len(protein):,}")
    cleavage = as_cleavage(cleavage)
    response = Response.draw(instrument, len(protein), _rng(seed, _Stream.RESPONSE))
    peaks = weigh(protein, fragments, cleavage, _rng(seed, _Stream.FORMS, scan), response)
    if cleavage.contaminants:
        if p is None:
            raise InputError("this cleavage has contaminants: give the p at which to cut them")
        peaks = pool(peaks, *_contaminants(fragments, p, cleavage, instrument, seed, scan))
    if fragments.counts.dtype.kind == "f":  # expected values, which are not copies
        instrument = replace(instrument, min_copies=0)
    return Spectrum(*measure(peaks, instrument, _rng(seed, _Stream.INSTRUMENT, scan)))


def _contaminants(
    beside: Fragments, p: float, cleavage: Cleavage, instrument: Instrument, seed: int, scan: int
) -> Iterator[Peaks]:
    """The exact peaks of each other protein in the sample. Scans share all but the molecules."""
    lasting, fresh = _rng(seed, _Stream.CONTAMINANTS), _rng(seed, _Stream.CONTAMINANTS, scan + 1)
    is_expected = beside.counts.dtype.kind == "f"
    molecules = round(cleavage.contaminant_ratio * int(beside.counts[beside.starts == 0].sum()))
    for given in cleavage.contaminants if molecules or is_expected else ():
        other = _parsed(given if isinstance(given, str) else random_protein(given, lasting))
        cuts = cut_probabilities(other.sequence, p, cleavage, lasting)
        pieces = fragment(cuts, math.inf if is_expected else molecules, fresh)
        response = Response.draw(instrument, len(other), lasting)
        masses, heights = weigh(other, pieces, cleavage, fresh, response)
        yield Peaks(masses, heights * cleavage.contaminant_ratio if is_expected else heights)


def simulated_protein(
    protein: Protein | str, *, seed: int, chemistry: Chemistry = UNMODIFIED
) -> Protein:
    """The protein behind the spectrum of the same seed, with its modifications in place."""
    return modify(_parsed(protein), chemistry, _rng(seed, _Stream.MODIFICATIONS))


def _parsed(protein: Protein | str) -> Protein:
    return protein if isinstance(protein, Protein) else parse_protein(protein)


def _letters(sequence: Protein | str) -> str:
    return sequence.sequence if isinstance(sequence, Protein) else sequence


def _rng(seed: int, stream: _Stream, scan: int = 0) -> np.random.Generator:
    key = (int(stream), whole_number(scan, "scan"))
    return np.random.default_rng(np.random.SeedSequence(whole_number(seed, "seed"), spawn_key=key))
