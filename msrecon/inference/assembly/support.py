"""How much of a chain's likelihood hangs on each of its sites and residues."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from msrecon._arrays import Bools, Floats, Ints, sum_by
from msrecon.inference.assembly.model.pieces import Pieces, chance_seen, gains

_CHANCE_WORD = 3  # residues; words up to this length recur all over a protein


class Support:
    """Sums of `gains`, in which a peak that another piece explains too counts for nothing.

    Attributes
    ----------
    at_site, across_site
        Over the pieces that end at each site, and those that span it.
    residue
        Over the pieces that hold each residue.
    """

    def __init__(self, pieces: Pieces, length: int) -> None:
        self.pieces, self._sites, self._gains = pieces, length + 1, gains(pieces)
        self._start, self._end = (pieces[key].astype(np.int64) for key in ("start", "end"))
        starting, ending = (sum_by(at, self._gains, length + 1) for at in (self._start, self._end))
        held = np.cumsum(starting - ending)
        self.at_site, self.across_site, self.residue = starting + ending, held - starting, held[:-1]

    @cached_property
    def shortfall(self) -> Floats:
        """The share of the pieces that hold each residue which is missing beyond doubt.

        Pieces of one site or one formula go missing together, hence the wide allowance. What all
        residues lack alike is a fault of the fitted detection, not of the chain.
        """
        chance = self.pieces["odds"] / (1 + self.pieces["odds"].astype(np.float64))
        expected = self._over_residues(chance) + 1
        missed = self._over_residues(chance - chance_seen(self.pieces)) / expected
        allowance = 4 * np.sqrt(np.abs(self._over_residues(chance * (1 - chance))) + 1) / expected
        return np.asarray(missed - allowance - max(np.quantile(missed, 0.25), 0))

    @cached_property
    def one_sided(self) -> Floats:
        """For each site, the standard deviations by which the pieces on its worse side are too few.

        A site that is right for only one of two mixed molecules has pieces on one side alone.
        """
        seen, chance = self._seen_and_usual
        missed, variance = chance - seen, chance * (1 - chance)
        sides = [
            sum_by(at, missed, self._sites) / np.sqrt(sum_by(at, variance, self._sites) + 1)
            for at in (self._start, self._end)
        ]
        return np.asarray(np.maximum(*sides) / max(1.48 * np.median(np.abs(sides)), 1))

    @cached_property
    def _seen_and_usual(self) -> tuple[Floats, Floats]:
        """Whether each piece has a peak, if only a shared one, and how often its like do.

        The fitted effects would excuse any lack, so they play no part.
        """
        seen = np.maximum(chance_seen(self.pieces), self.pieces["ratio"].clip(max=1))
        lengths = self._end - self._start
        kinds = self.pieces["kind"] * (lengths.max(initial=0) + 1) + lengths
        return seen, (np.bincount(kinds, seen) / np.bincount(kinds).clip(1))[kinds]

    def share_seen_across(self) -> Floats:
        """The pieces that are seen to span each site, over the usual. A few are added to both."""
        seen, pieces = (
            np.cumsum(
                sum_by(self._start + 1, values, self._sites)
                - sum_by(self._end, values, self._sites)
            )
            for values in self._seen_and_usual
        )
        return np.asarray((seen + 5) / (pieces + 5))

    @cached_property
    def across_word(self) -> Floats:
        """As `across_site`, over the pieces that reach beyond a few residues around each site.

        A wrong join can run through a short word that both its sides hold. The pieces that end
        within that word then span its sites, and prove nothing.
        """
        sites, is_long = np.arange(self._sites), self._end - self._start > _CHANCE_WORD + 1
        entering, leaving = (
            sum_by(at[is_long], self._gains[is_long], self._sites)
            for at in (self._start + 1, self._end - _CHANCE_WORD)
        )
        words = np.cumsum(entering - leaving)[(sites - _CHANCE_WORD // 2).clip(0)]
        # Nearer to an end, every such piece would have to hold that end.
        is_inner = np.minimum(sites, sites[::-1]) >= _CHANCE_WORD + 2
        return np.where(is_inner, np.minimum(words, self.across_site), self.across_site)

    def as_outermost(self, chosen: Bools) -> Floats:
        """For each residue, the lesser sum over the chosen pieces that begin and that end with it.

        Two errors can cancel in the pieces that hold both, but not in those on their outer sides.
        """
        starting, ending = (
            sum_by(at, self._gains * chosen, self._sites) for at in (self._start, self._end)
        )
        return np.asarray(np.minimum(starting[:-1], ending[1:]))

    def spanning(self, first: int, last: int) -> float:
        """Over the pieces that reach beyond both of these sites."""
        starts = np.arange(max(last + 2 - self._longer.shape[1], 0), first)
        return float(self._longer[starts, last + 1 - starts].sum())

    @cached_property
    def _longer(self) -> Floats:
        """By start and length, over the pieces that are at least so long."""
        lengths = self._end - self._start
        size = int(lengths.max(initial=0)) + 1
        table = sum_by(self._start * size + lengths, self._gains, self._sites * size)
        return np.cumsum(table.reshape(-1, size)[:, ::-1], axis=1)[:, ::-1]

    def _over_residues(self, values: Floats) -> Floats:
        return over_residues(self._start, self._end, values, self._sites - 1)


def over_residues(start: Ints, end: Ints, values: Floats, length: int) -> Floats:
    """For each residue of a chain, the sum over the pieces that hold it."""
    return np.cumsum(sum_by(start, values, length + 1) - sum_by(end, values, length + 1))[:-1]
