"""Where the pieces of a pattern end, and about how many species that makes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.masses import WATER
from msrecon.simulation.binomial import thin
from msrecon.simulation.fragment import check_fragments
from msrecon.simulation.linked.molecule import MASS, LinkedSpecies, Molecule
from msrecon.simulation.linked.patterns import Pattern

_MASS_BINS = 400
_NATS_PER_BIN = 0.2
_RAREST_NATS = 10.0  # species expected less often than e^-10 times add little to the estimate


@dataclass(frozen=True, eq=False)
class End:
    """One end of a piece, which lies some steps outward of a bonded cysteine.

    Attributes
    ----------
    gains
        For each number of steps, what those residues add to the sums.
    stops
        The chance that an end which has come so far lies there.
    faces_previous
        Whether the end before it in the list lies in the same stretch. They cannot cross.
    """

    gains: Floats
    stops: Floats
    faces_previous: bool


@dataclass(frozen=True, eq=False)
class PatternOutline:
    """A pattern's smallest species, with all the pattern's copies, and the ends that extend it."""

    core: LinkedSpecies
    ends: Sequence[End]

    @classmethod
    def of(cls, molecule: Molecule, pattern: Pattern) -> PatternOutline:
        """The outline of a pattern whose stretches are all settled."""
        sums, ends = np.zeros(molecule.before[0].shape[1]), []
        for index in sorted(pattern.cysteines):
            chain, residue, _ = molecule.cysteines[index]
            if index - 1 not in pattern.uncut:
                sums -= molecule.before[chain][residue]
                ends.append(_end(molecule, pattern, index, -1))
            if index not in pattern.uncut:
                sums += molecule.before[chain][residue + 1]
                sums[MASS] += WATER
                ends.append(_end(molecule, pattern, index, 1))
        return cls(LinkedSpecies(sums[None], pattern.count), ends)

    def species(self, heaviest_da: float, rng: np.random.Generator) -> LinkedSpecies:
        """Share the copies among the places of each end in turn, dropping what grows too heavy."""
        species = self.core
        steps: Ints = np.zeros(1, np.int64)
        for end in self.ends:
            room = len(end.stops) - 1 - steps * end.faces_previous
            species, steps = _walk(species, end, room, heaviest_da, rng)
        return species

    def estimated_size(self, heaviest_da: float) -> float:
        """About how many species arise: those that are light enough, or common enough if fewer."""
        room_da = min(heaviest_da - self.core.sums[0, MASS], self._most_gained_da())
        if room_da < 0:
            return 0.0
        per_bin = max(room_da, 1.0) / (_MASS_BINS - 1)
        chances = [end.stops * np.cumprod(np.r_[1.0, 1 - end.stops[:-1]]) for end in self.ends]
        masses = [end.gains[one > 0, MASS] for end, one in zip(self.ends, chances, strict=True)]
        size = _combinations([one / per_bin for one in masses], _MASS_BINS).sum()
        size /= 2 ** sum(end.faces_previous for end in self.ends)  # half of such pairs would cross
        if self.core.counts.dtype.kind != "f":
            copies = int(self.core.counts[0])
            bins = math.ceil((math.log(copies) + _RAREST_NATS) / _NATS_PER_BIN)
            ways = _combinations([-np.log(one[one > 0]) / _NATS_PER_BIN for one in chances], bins)
            expected = copies * np.exp(-_NATS_PER_BIN * np.arange(bins))
            size = min(size, ways @ -np.expm1(-expected))
        return float(size)

    def _most_gained_da(self) -> float:
        return float(sum(end.gains[-1, MASS] for end in self.ends))


def _end(molecule: Molecule, pattern: Pattern, index: int, step: int) -> End:
    chain, residue, _ = molecule.cysteines[index]
    before, cuts = molecule.before[chain], molecule.chains[chain].cuts
    if step > 0:
        gains, stops = before[residue + 1 :] - before[residue + 1], np.r_[cuts[residue:], 1.0]
    else:
        gains, stops = before[residue] - before[residue::-1], np.r_[cuts[:residue][::-1], 1.0]
    other = molecule.neighbour(index, step)
    if other is None:
        return End(gains, stops, faces_previous=False)
    size = abs(molecule.cysteines[other].residue - residue)
    gains, stops = gains[:size], stops[:size]
    if step < 0 and other in pattern.cysteines:  # that one's end has placed the stretch's first cut
        return End(gains, stops, faces_previous=True)
    with np.errstate(divide="ignore"):  # the stretch is known to be cut, here or further on
        any_left = -np.expm1(np.cumsum(np.log1p(-stops[::-1]))[::-1])
    given_a_cut = np.divide(stops, any_left, out=np.ones(size), where=any_left > 0)
    return End(gains, given_a_cut.clip(max=1), faces_previous=False)


def _walk(
    species: LinkedSpecies, end: End, room: Ints, heaviest_da: float, rng: np.random.Generator
) -> tuple[LinkedSpecies, Ints]:
    """Each species with the end in each place, and the steps to that. `room` is the most steps."""
    rows, left = np.arange(len(species.counts)), species.counts
    spare_da = heaviest_da - species.sums[:, MASS]
    parts, total = [(rows[:0], left[:0], rows[:0])], 0
    for step, stop in enumerate(end.stops):
        going = (left > 0) & (spare_da[rows] >= end.gains[step, MASS])
        rows, left = rows[going], left[going]
        if not len(rows):
            break
        stopped = np.where(room[rows] == step, left, thin(left, stop, rng))
        left, seen = left - stopped, stopped > 0
        parts.append((rows[seen], stopped[seen], np.full(np.count_nonzero(seen), step)))
        total += len(parts[-1][0])
        check_fragments(total)
    rows, counts, steps = map(np.concatenate, zip(*parts, strict=True))
    return LinkedSpecies(species.sums[rows] + end.gains[steps], counts), steps


def _combinations(costs: Sequence[Floats], bins: int) -> Floats:
    """In how many ways one cost from each list adds up to each whole number below `bins`."""
    ways: Floats = np.ones(1)
    for one in costs:
        rounded = np.rint(one[one < bins]).astype(np.int64)
        ways = np.convolve(ways, np.bincount(rounded, minlength=bins))[:bins]
    return ways
