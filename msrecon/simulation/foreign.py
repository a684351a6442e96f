"""Peaks that are no piece of the protein, or that list one a second time."""

from collections.abc import Mapping

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.frequencies import RESIDUE_FREQUENCIES
from msrecon.chemistry.masses import RESIDUE_MASSES, WATER
from msrecon.model.satellites import satellite_shift_da
from msrecon.simulation.peaks import Peaks

_SHARES = np.array(list(RESIDUE_FREQUENCIES.values()))
_RESIDUES = np.array([RESIDUE_MASSES[letter] for letter in RESIDUE_FREQUENCIES])


def random_protein(length: int, rng: np.random.Generator) -> str:
    """Residues as common as in proteins at large."""
    return "".join(rng.choice(list(RESIDUE_FREQUENCIES), length, p=_SHARES))


def unrelated_peptides(peaks: Peaks, per_peak: float, rng: np.random.Generator) -> Peaks:
    """Masses of random peptides, spread in mass and height like these peaks but a little lower."""
    like = _some(peaks, per_peak, rng)
    lengths = np.rint((like.masses - WATER) / (_SHARES @ _RESIDUES)).clip(1).astype(np.int64)
    masses = np.full(len(lengths), WATER)
    for residue, share, share_left in zip(
        _RESIDUES, _SHARES, _SHARES[::-1].cumsum()[::-1], strict=True
    ):
        copies = rng.binomial(lengths, share / share_left)
        masses += copies * residue
        lengths -= copies
    return Peaks(masses, _lower(like.heights, peaks, rng))


def spliced_products(
    peaks: Peaks, before: Floats, per_peak: float, rng: np.random.Generator
) -> Peaks:
    """Two stretches of a chain joined, spread like these peaks but a little lower.

    `before` holds the chain's running masses. The two may overlap, as if from two molecules.
    """
    like, residues = _some(peaks, per_peak, rng), len(before) - 1
    lengths = np.rint((like.masses - WATER) * residues / (before[-1] - before[0]))
    lengths = lengths.clip(2, residues + 1).astype(np.int64)
    first = rng.integers(1, lengths)
    masses = np.full(len(lengths), WATER)
    for part in (first, lengths - first):
        starts = rng.integers(0, residues - part + 1)
        masses += before[starts + part] - before[starts]
    return Peaks(masses, _lower(like.heights, peaks, rng))


def satellites(peaks: Peaks, shares: Mapping[str, float], rng: np.random.Generator) -> list[Peaks]:
    """For each kind of satellite, the shifted copies of its share of the peaks."""
    found = []
    for name, share in sorted(shares.items()):
        parents = peaks.select(_favouring_the_tall(peaks, share, rng, again=False))
        shifted = parents.masses + satellite_shift_da(name)
        found.append(Peaks(shifted, _lower(parents.heights, peaks, rng)))
    return found


def repeated(peaks: Peaks, per_peak: float, rng: np.random.Generator) -> Peaks:
    """Further entries for some peaks, as from another charge state or a later scan."""
    again = peaks.select(_favouring_the_tall(peaks, per_peak, rng, again=True))
    return Peaks(again.masses, _lower(again.heights, peaks, rng))


def _some(peaks: Peaks, per_peak: float, rng: np.random.Generator) -> Peaks:
    return peaks.select(rng.integers(0, len(peaks.masses), round(per_peak * len(peaks.masses))))


def _favouring_the_tall(
    peaks: Peaks, per_peak: float, rng: np.random.Generator, *, again: bool
) -> Ints:
    """Peaks drawn in proportion to their rank in height, from 1 for the faintest."""
    order = np.argsort(peaks.heights, kind="stable")
    if not len(order):
        return order
    ranks = np.arange(1, len(order) + 1)
    return rng.choice(order, round(per_peak * len(order)), replace=again, p=ranks / ranks.sum())


def _lower(heights: Floats, among: Peaks, rng: np.random.Generator) -> Floats:
    """About 0.6 of each height, reflected at the faintest peak so that none gives itself away."""
    heights = heights * rng.lognormal(-0.5, 0.7, len(heights))
    faintest = among.heights.min(initial=np.inf)
    return np.where(heights < faintest, faintest * (faintest / heights), heights)
