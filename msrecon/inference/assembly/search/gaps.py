"""Cross a gap that no plain monomer fills, by finding the next site from its pieces alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import STRENGTH, Chain
from msrecon.inference.assembly.model.likelihood import reach_of
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.model.modified import unnamed
from msrecon.inference.assembly.model.pieces import list_pieces
from msrecon.inference.assembly.search.proposals import fillings
from msrecon.inference.peaks.matching import commonest_differences

_WIDEST_DA = 2000.0  # an N-glycan of an antibody, with its asparagine, weighs up to 1,900
_VOTERS, _BEST_VOTED = 24, 40  # pieces that vote, and sites then weighed: twice as many as are true
_CLOSE = 2.5  # nats; chance gives such a site after one end in a hundred
_STRENGTHS = np.linspace(-5, 3, 17)  # in standard deviations; the faint tail decides
_LOG_WEIGHTS = -(_STRENGTHS**2) / 2 - np.logaddexp.reduce(-(_STRENGTHS**2) / 2)


@dataclass(frozen=True)
class NextSite:
    """The pieces that would end at an average site beyond a chain, less the gap before it.

    For each run, `bases` holds their masses and `odds` their odds.
    """

    draft: Draft
    bases: list[Floats]
    odds: list[Floats]

    @classmethod
    def after(cls, draft: Draft, chain: Chain) -> NextSite:
        """The gap is taken to be cut and detected as the commonest monomer is."""
        tail = chain.cut(max(len(chain) - reach_of(draft.tables), 0), len(chain))
        usual, effects = np.argmax(draft.alphabet.shares), tail.effects[[*range(len(tail) + 1), -1]]
        effects[-1, :, STRENGTH] = 0
        longer = Chain(np.r_[tail.letters, usual], effects)
        pieces = [list_pieces(draft.tables, k, longer, ending=True) for k in range(len(draft.runs))]
        bases = [rows["mass"] - draft.alphabet.masses[usual] for rows in pieces]
        return cls(draft, bases, [rows["odds"].astype(np.float64) for rows in pieces])

    def gains(self, gaps_da: Floats, ignored: list[Bools] | None = None) -> Floats:
        """The log likelihood ratio of a site that does break, so far on, in an unknown region."""
        total = np.zeros(len(gaps_da))
        for run, row in enumerate(self.draft.tables.runs):
            masses = np.add.outer(gaps_da, self.bases[run])
            counts = (masses >= row["low"]) & (masses <= row["high"])
            counts &= ~ignored[run] if ignored else True
            odds = np.outer(self.odds[run], np.exp(_STRENGTHS * row["open_spread"]))
            logs, found = (
                -(counts @ np.log1p(odds)),
                ratios(self.draft.tables, run, masses) * counts,
            )
            gap, piece = np.nonzero(found)
            seen = np.log1p(odds[piece] * found[gap, piece, None], dtype=np.float32)
            firsts = np.flatnonzero(np.diff(gap, prepend=-1))
            logs[gap[firsts]] += np.add.reduceat(seen, firsts) if len(gap) else 0
            total += np.logaddexp.reduce(logs + _LOG_WEIGHTS, axis=1)
        return total

    def voted(self) -> Floats:
        """The gaps after which most of the likeliest pieces meet an unexplained peak."""
        draft, lists = self.draft, []
        runs = zip(draft.runs, draft.unexplained(), self.bases, self.odds, strict=True)
        for run, free, bases, odds in runs:
            voters = bases[np.argsort(-odds, kind="stable")[:_VOTERS]]
            lists.append((run.error.corrected(run.masses[free > 0.5]), voters))
        lightest = draft.alphabet.lightest_da
        return commonest_differences(lists, (lightest, _WIDEST_DA), draft.slack_da, _BEST_VOTED)

    def unseen(self) -> float:
        """The log likelihood ratio of a site none of whose pieces has a peak."""
        spreads = self.draft.tables.runs["open_spread"]
        logs = (
            -np.log1p(np.outer(odds, np.exp(_STRENGTHS * spread))).sum(axis=0)
            for odds, spread in zip(self.odds, spreads, strict=True)
        )
        return float(sum(np.logaddexp.reduce(one + _LOG_WEIGHTS) for one in logs))

    def nearest(self) -> float | None:
        """The gap to the first site that comes close to paying for a modified monomer.

        The sites after it show as clearly, and its own satellites far less so.
        """
        usual, voted = self.draft.usual, self.voted()
        gaps_da = np.r_[usual.masses, voted]
        gains = self.gains(gaps_da)
        others = (unnamed(self.draft.alphabet, gap_da) for gap_da in voted.tolist())
        priors = np.array([one.log_prior for one in (*usual.monomers, *others)])
        is_site = (gains + priors > -_CLOSE) & (gains > gains.max() / 2)
        return float(gaps_da[is_site].min()) if is_site.any() else None


def words_across(draft: Draft, chain: Chain, gap_da: float) -> list[Ints]:
    """What could fill a gap after a chain: modified monomers, and plain ones with unseen sites."""
    modified = draft.usual.near(gap_da, draft.slack_da, at_end=True)
    letters = [draft.letter_of(one) for one in modified] or [draft.unnamed(gap_da)]
    edge = chain.cut(len(chain), len(chain))
    plain = fillings(draft.tables, chain, edge, gap_da, draft.slack_da, width=24, most=4)
    return [*np.array(letters)[:, None], *plain]
