"""From pieces to their exact masses."""

import math
from collections.abc import Iterable

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.ions import IONS
from msrecon.chemistry.masses import DEAMIDATION, OXIDATION, WATER
from msrecon.chemistry.polymer import Polymer
from msrecon.chemistry.protein import Protein, prefix_masses, sites_before
from msrecon.model.cleavage import Cleavage
from msrecon.simulation.binomial import thin
from msrecon.simulation.foreign import spliced_products, unrelated_pieces
from msrecon.simulation.fragment import Fragments, check_fragments
from msrecon.simulation.peaks import Peaks, pool
from msrecon.simulation.response import Response

Forms = tuple[Fragments, Floats]
"""Pieces, each with the mass that it carries besides its residues. A piece may recur."""

SIDE_REACTION_SITES = ("NQ", "M")
"""The residues that are deamidated, and those that are oxidized."""


def weigh(
    protein: Protein,
    pieces: Fragments,
    cleavage: Cleavage,
    rng: np.random.Generator,
    response: Response | None = None,
) -> Peaks:
    """The exact peaks of this sample. Without a `response`, their heights count molecules."""
    cleavage.check_polymer(protein.polymer)
    pieces = pieces.select(
        (pieces.ends - pieces.starts >= cleavage.min_length) & (pieces.counts > 0)
    )
    if cleavage.is_ladder:
        forms = ions(protein.sequence, pieces, cleavage, rng)
    else:
        forms = pieces, np.broadcast_to(protein.polymer.piece_da, len(pieces))
    running = (sites_before(protein, letters) for letters in SIDE_REACTION_SITES)
    pieces, extra = after_side_reactions(forms, running, cleavage, rng)
    before = prefix_masses(protein)
    heights = response.signal(pieces) if response else pieces.counts
    peaks = pool(Peaks(before[pieces.ends] - before[pieces.starts] + extra, heights))
    return with_foreign(peaks, before, cleavage, protein.polymer, rng)


def after_side_reactions(
    forms: Forms, running: Iterable[Ints], cleavage: Cleavage, rng: np.random.Generator
) -> Forms:
    """Deamidate and oxidize. `running` counts each of `SIDE_REACTION_SITES` along the chain."""
    reactions = (cleavage.deamidation, DEAMIDATION), (cleavage.oxidation, OXIDATION)
    for sites, (share, shift) in zip(running, reactions, strict=True):
        if share and len(forms[0]):
            forms = _partly_modified(forms, sites, share, shift, rng)
    return forms


def with_foreign(
    peaks: Peaks, before: Floats, cleavage: Cleavage, polymer: Polymer, rng: np.random.Generator
) -> Peaks:
    """The peaks of a chain with these running masses, and the foreign ones that come with them."""
    foreign = []
    if cleavage.foreign_peaks:
        foreign.append(unrelated_pieces(peaks, cleavage.foreign_peaks, polymer, rng))
    if cleavage.spliced_peaks:
        foreign.append(spliced_products(peaks, before, cleavage.spliced_peaks, polymer, rng))
    return pool(peaks, *foreign) if foreign else peaks


def ions(sequence: str, pieces: Fragments, cleavage: Cleavage, rng: np.random.Generator) -> Forms:
    """Share each terminal piece among the series that hold its terminus."""
    holds_n, holds_c = pieces.starts == 0, pieces.ends == len(sequence)
    is_proline = np.array([letter == "P" for letter in sequence])
    parts = [(pieces.select(holds_n & holds_c), WATER)]
    for terminus, chosen in (("N", holds_n & ~holds_c), ("C", holds_c & ~holds_n)):
        rest = pieces.select(chosen)
        bonds = rest.ends if terminus == "N" else rest.starts
        series = [IONS[name] for name in cleavage.ions if IONS[name].terminus == terminus]
        for done, ion in enumerate(series):
            taken, rest = _split(rest, 1 / (len(series) - done), rng)
            if ion.transfer_da:  # c and z need the bond that proline's ring bridges
                taken = taken.select(~is_proline[bonds])
                moved, taken = _split(taken, cleavage.hydrogen_transfer, rng)
                parts.append((moved, ion.offset_da + ion.transfer_da))
            parts.append((taken, ion.offset_da))
    wanted = round(cleavage.internal_ions * np.count_nonzero(holds_n ^ holds_c))
    parts.append((_some(pieces.select(~holds_n & ~holds_c), wanted, rng), IONS["b"].offset_da))
    return _joined([(part, np.full(len(part), extra)) for part, extra in parts])


def _some(pieces: Fragments, wanted: int, rng: np.random.Generator) -> Fragments:
    """A sample without replacement that favours the abundant and the short."""
    weights = np.log(pieces.counts) - 2 * np.log(pieces.ends - pieces.starts)
    return pieces.select(np.argsort(-weights - rng.gumbel(size=len(pieces)))[:wanted])


def _partly_modified(
    forms: Forms, running: Ints, share: float, shift: float, rng: np.random.Generator
) -> Forms:
    """Split each piece by how many of its sites changed, each independently with chance `share`."""
    pieces, extra = forms
    sites = running[pieces.ends] - running[pieces.starts]
    parts, total = [], 0
    for count in np.unique(sites):
        rest, base = pieces.select(sites == count), extra[sites == count]
        for changed, chance in enumerate(_stopping_chances(int(count), share)):
            taken, rest = _split(rest, chance, rng)
            seen = taken.counts > 0
            parts.append((taken.select(seen), base[seen] + changed * shift))
            total += len(parts[-1][0])
            check_fragments(total)
    return _joined(parts)


def _stopping_chances(sites: int, share: float) -> Floats:
    """For j from 0, the chance that exactly j sites changed, given that at least j did."""
    if share == 1:
        return np.append(np.zeros(sites), 1.0)
    j = np.arange(sites)
    log_chances = np.r_[
        0.0, np.cumsum(np.log((sites - j) / (j + 1)) + math.log(share / (1 - share)))
    ]
    chances: Floats = np.exp(log_chances - np.logaddexp.accumulate(log_chances[::-1])[::-1])
    return chances


def _split(
    pieces: Fragments, share: float, rng: np.random.Generator
) -> tuple[Fragments, Fragments]:
    taken = thin(pieces.counts, share, rng)
    starts, ends = pieces.starts, pieces.ends
    return Fragments(starts, ends, taken), Fragments(starts, ends, pieces.counts - taken)


def _joined(parts: list[Forms]) -> Forms:
    columns = [(part.starts, part.ends, part.counts, extra) for part, extra in parts]
    starts, ends, counts, extra = map(np.concatenate, zip(*columns, strict=True))
    return Fragments(starts, ends, counts), extra
