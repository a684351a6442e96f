"""One simulated experiment: a protein or a mixture in, a spectrum out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
from msrecon.chemistry.mixture import Mixture, as_analyte, chemistry_for
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein, check_length, parse_protein
from msrecon.errors import InputError
from msrecon.model.cleavage import Cleavage, as_cleavage
from msrecon.model.fragments import CompositionCounts
from msrecon.model.instrument import Instrument, as_instrument
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.chains import CutChain, cut_chains, modify_chains
from msrecon.simulation.compositions import count_by_composition
from msrecon.simulation.foreign import random_chain
from msrecon.simulation.fragment import Fragments, cut_probabilities, fragment
from msrecon.simulation.linked.linked_peaks import weigh_linked
from msrecon.simulation.linked.molecule import Molecule
from msrecon.simulation.measure import measure
from msrecon.simulation.peaks import Peaks, pool
from msrecon.simulation.proteoform import modify
from msrecon.simulation.response import Response
from msrecon.simulation.streams import Stream
from msrecon.simulation.weigh import weigh


def simulate_spectrum(
    protein: Protein | Mixture | str,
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
        One-letter codes or ProForma, or a `Mixture`, whose chains share one run of the instrument.
    p
        Probability that a bond of ordinary strength is cut.
    molecules
        Copies of the protein, up to 1e18. ``inf`` gives expected intensities per molecule.
        Of a mixture, these are the copies of the most abundant chain.
    instrument, cleavage
        The model itself, or the name of a preset.
    chemistry
        Modifications, and the polymer that text is read as. A `Protein` brings its own polymer.
    scan
        Scans of one seed share the protein's modifications and bond strengths. Each has fresh
        molecules and fresh instrument noise.

    Examples
    --------
    >>> simulate_spectrum("GA", p=0.5, molecules=float("inf"), seed=1).masses.round(3)
    array([ 75.032,  89.048, 146.069])
    """
    form = simulated_form(protein, seed=seed, chemistry=chemistry)
    if isinstance(form, Mixture):
        models: dict[str, Any] = {
            "instrument": as_instrument(instrument),
            "cleavage": as_cleavage(cleavage),
        }
        chains = cut_chains(form, p=p, molecules=molecules, seed=seed, scan=scan, **models)
        return weigh_chains(form, chains, p=p, seed=seed, scan=scan, **models)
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
    check_length(_letters(sequence))
    cuts = cut_probabilities(sequence, p, as_cleavage(cleavage), Stream.BONDS.rng(seed))
    return fragment(cuts, molecules, Stream.CUTS.rng(seed, scan))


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

    Examples
    --------
    >>> weigh_fragments("GA", simulate_fragments("GA", p=1, seed=1)).masses.round(3)
    array([75.032, 89.048])
    """
    protein, instrument = _parsed(protein), as_instrument(instrument)
    if (length := fragments.ends.max(initial=0)) != len(protein):
        raise InputError(f"the pieces are of {length:,} residues, the chain of {len(protein):,}")
    cleavage = as_cleavage(cleavage)
    response = Response.draw(instrument, len(protein), Stream.RESPONSE.rng(seed))
    peaks = weigh(protein, fragments, cleavage, Stream.FORMS.rng(seed, scan), response)
    return _one_run(peaks, fragments, [protein], p, cleavage, instrument, seed, scan)


def weigh_chains(
    mixture: Mixture,
    chains: Sequence[CutChain],
    *,
    p: float,
    seed: int,
    instrument: Instrument,
    cleavage: Cleavage,
    scan: int = 0,
) -> Spectrum:
    """The one spectrum of all the cut chains of a mixture."""
    parts = []
    for members in mixture.molecules:
        molecule, first = Molecule.of(members, chains, mixture.disulfides), chains[members[0]]
        if molecule.cysteines:
            rng = Stream.LINKS.rng(seed, scan, members[0])
            parts.append(weigh_linked(molecule, cleavage, instrument, rng))
        else:
            rng = Stream.FORMS.rng(seed, scan, members[0])
            parts.append(weigh(first.protein, first.pieces, cleavage, rng, first.response))
    most = max(chains, key=lambda chain: chain.copies)
    return _one_run(pool(*parts), most.pieces, mixture.chains, p, cleavage, instrument, seed, scan)


def _one_run(
    peaks: Peaks,
    fragments: Fragments,
    chains: Sequence[Protein],
    p: float | None,
    cleavage: Cleavage,
    instrument: Instrument,
    seed: int,
    scan: int,
) -> Spectrum:
    """Measure the peaks, with contaminants in proportion to the chain that gave `fragments`."""
    if cleavage.contaminants:
        if p is None:
            raise InputError("this cleavage has contaminants: give the p at which to cut them")
        polymer = chains[0].polymer
        peaks = pool(peaks, *_contaminants(fragments, polymer, p, cleavage, instrument, seed, scan))
    if fragments.counts.dtype.kind == "f":  # expected values, which are not copies
        instrument = replace(instrument, min_copies=0)
    return Spectrum(*measure(peaks, instrument, Stream.INSTRUMENT.rng(seed, scan), chains))


def _contaminants(
    beside: Fragments,
    polymer: Polymer,
    p: float,
    cleavage: Cleavage,
    instrument: Instrument,
    seed: int,
    scan: int,
) -> Iterator[Peaks]:
    """The exact peaks of each other chain in the sample. Scans share all but the molecules."""
    lasting, fresh = Stream.CONTAMINANTS.rng(seed), Stream.CONTAMINANTS.rng(seed, scan + 1)
    is_expected = beside.counts.dtype.kind == "f"
    molecules = round(cleavage.contaminant_ratio * int(beside.counts[beside.starts == 0].sum()))
    for given in cleavage.contaminants if molecules or is_expected else ():
        text = given if isinstance(given, str) else random_chain(given, polymer, lasting)
        other = _parsed(text, polymer)
        cuts = cut_probabilities(other, p, cleavage, lasting)
        pieces = fragment(cuts, math.inf if is_expected else molecules, fresh)
        response = Response.draw(instrument, len(other), lasting)
        masses, heights = weigh(other, pieces, cleavage, fresh, response)
        yield Peaks(masses, heights * cleavage.contaminant_ratio if is_expected else heights)


def simulated_protein(
    protein: Protein | Mixture | str, *, seed: int, chemistry: Chemistry = UNMODIFIED
) -> Protein:
    """The protein behind the spectrum of the same seed, with its modifications in place.

    It must be one chain without disulfide bonds.
    """
    chemistry = chemistry_for([protein], chemistry)
    return modify(_parsed(protein, chemistry.polymer), chemistry, Stream.MODIFICATIONS.rng(seed))


def simulated_form(
    protein: Protein | Mixture | str, *, seed: int, chemistry: Chemistry = UNMODIFIED
) -> Protein | Mixture:
    """Like `simulated_protein`, for what may have several chains or disulfide bonds."""
    chemistry = chemistry_for([protein], chemistry)
    given = as_analyte(protein, chemistry.polymer)
    if isinstance(given, Mixture):
        return modify_chains(given, chemistry, seed)
    return simulated_protein(given, seed=seed, chemistry=chemistry)


def _parsed(protein: Protein | Mixture | str, polymer: Polymer = PROTEIN) -> Protein:
    if isinstance(protein, Protein):
        return protein
    return parse_protein(_letters(protein), polymer=polymer)


def _letters(sequence: Protein | Mixture | str) -> str:
    if isinstance(sequence, Mixture):
        raise InputError("this stage takes one chain: give a Mixture to simulate_spectrum")
    return sequence.sequence if isinstance(sequence, Protein) else sequence
