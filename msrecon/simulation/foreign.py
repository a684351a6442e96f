"""Peaks that are no piece of the protein, or that list one a second time."""

from collections.abc import Sequence

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein, prefix_masses
from msrecon.model.instrument import Instrument
from msrecon.model.satellites import satellite_shift_da
from msrecon.simulation.peaks import Peaks

# Fits to measured RNA lists put up to this share of the unexplained masses on a composition.
_ON_A_COMPOSITION = 0.03
_SATELLITE_SCATTER = 0.5  # of the log height, like the intensity_scatter fitted to an RNA list
_SAME_DA = 0.005  # under the 0.009 between potassium and calcium, the nearest named satellites


def random_chain(length: int, polymer: Polymer, rng: np.random.Generator) -> str:
    """Monomers as common as in that polymer at large."""
    return "".join(rng.choice(list(polymer.shares), length, p=list(polymer.shares.values())))


def unrelated_pieces(
    peaks: Peaks, per_peak: float, polymer: Polymer, rng: np.random.Generator
) -> Peaks:
    """Masses of random chains, spread in mass and height like these peaks but a little lower."""
    like = _some(peaks, per_peak, rng)
    shares = np.array(list(polymer.shares.values()))
    residues = np.array([polymer.masses[symbol] for symbol in polymer.shares])
    lengths = (
        np.rint((like.masses - polymer.piece_da) / (shares @ residues)).clip(1).astype(np.int64)
    )
    masses = np.full(len(lengths), polymer.piece_da)
    for residue, share, share_left in zip(
        residues, shares, shares[::-1].cumsum()[::-1], strict=True
    ):
        copies = rng.binomial(lengths, share / share_left)
        masses += copies * residue
        lengths -= copies
    return Peaks(masses, _lower(like.heights, peaks, rng))


def false_peaks(peaks: Peaks, per_peak: float, polymer: Polymer, rng: np.random.Generator) -> Peaks:
    """What an instrument lists beside the sample.

    Peptides stand for all of it, as they can weigh nearly anything. A few kinds of monomer have few
    masses, which would all be filled, so most of those peaks are moved to anywhere between them.
    """
    masses, heights = unrelated_pieces(peaks, per_peak, polymer, rng)
    if polymer != PROTEIN:
        steps = rng.uniform(-0.5, 0.5, len(masses)) * (rng.random(len(masses)) >= _ON_A_COMPOSITION)
        masses = masses + steps * min(polymer.masses.values())
    return Peaks(masses, heights)


def spliced_products(
    peaks: Peaks, before: Floats, per_peak: float, polymer: Polymer, rng: np.random.Generator
) -> Peaks:
    """Two stretches of a chain joined, spread like these peaks but a little lower.

    `before` holds the chain's running masses. The two may overlap, as if from two molecules.
    """
    like, residues = _some(peaks, per_peak, rng), len(before) - 1
    lengths = np.rint((like.masses - polymer.piece_da) * residues / (before[-1] - before[0]))
    lengths = lengths.clip(2, residues + 1).astype(np.int64)
    first = rng.integers(1, lengths)
    masses = np.full(len(lengths), polymer.piece_da)
    for part in (first, lengths - first):
        starts = rng.integers(0, residues - part + 1)
        masses += before[starts + part] - before[starts]
    return Peaks(masses, _lower(like.heights, peaks, rng))


def satellites(
    peaks: Peaks, instrument: Instrument, chains: Sequence[Protein], rng: np.random.Generator
) -> list[Peaks]:
    """For each kind of satellite, the shifted copies of its share of these chains' peaks."""
    found = []
    for name, share in sorted(instrument.satellites.items()):
        shift_da = satellite_shift_da(name)
        able = peaks.select(_can_take(peaks.masses, shift_da, chains))
        share = min(share * (len(peaks.masses) / max(len(able.masses), 1)), 1.0)
        if instrument.satellite_height:
            scatter = rng.lognormal(0, _SATELLITE_SCATTER, len(able.masses))
            heights = able.heights * instrument.satellite_height * scatter
            tallest = np.argsort(-heights, kind="stable")[: round(share * len(heights))]
            faintest = peaks.heights.min(initial=np.inf)
            found.append(Peaks(able.masses[tallest] + shift_da, heights[tallest].clip(faintest)))
        else:
            parents = able.select(_favouring_the_tall(able, share, rng, again=False))
            found.append(Peaks(parents.masses + shift_da, _lower(parents.heights, peaks, rng)))
    return found


def _can_take(masses: Floats, shift_da: float, chains: Sequence[Protein]) -> Bools:
    """A form that only one ladder has arises at its cut, so no piece with the far end takes it.

    A cyclic phosphate is such a form. The masses are sorted.
    """
    able = np.ones(len(masses), bool)
    for chain in chains:
        forms = chain.polymer.ladder_forms
        has = [any(abs(one.mass_da - shift_da) < _SAME_DA for one in end) for end in forms]
        if sum(has) == 1:
            before = prefix_masses(chain)
            ladder = before[-1] - before[:-1] if has[0] else before[1:] - before[0]
            for mass_da in ladder + chain.polymer.piece_da:
                able[slice(*masses.searchsorted([mass_da - _SAME_DA, mass_da + _SAME_DA]))] = False
    return able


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
