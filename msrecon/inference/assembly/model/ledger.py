"""The judge of every hypothesis: the log likelihood ratio of a set of chains, with their prior."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import exp, log

import numpy as np

from msrecon._arrays import Bools, Floats
from msrecon.inference.assembly.model.chain import TERMINUS, Chain, Edit
from msrecon.inference.assembly.model.groups import GROUP, Book, enter_pieces, move_groups
from msrecon.inference.assembly.model.letters import NO_CAP, UNITS_PER_DA
from msrecon.inference.assembly.model.parameters import (
    GRADE_LOG_PRIORS,
    LONGEST_PIECE,
    MEAN_RESIDUE_DA,
    Heights,
    Parameters,
)
from msrecon.inference.assembly.model.problem import Problem
from msrecon.inference.assembly.model.tabulate import tabulate

TERMINUS_LOG_PRIOR = 3.0
"""Where nothing continues a chain, an end of the protein is likelier than a hidden sequel."""

_STATED_LOG_PRIOR = 15.0
_FAINTEST_CHANCE = 0.01
_FULLEST = 0.7
_SHORTEST_REACH = 20
_NO_HEIGHTS = Heights(intercept=0.0, slope=0.0, scatter=1.0, unit=0.0, floor=0.0)


class Ledger:
    """Holds the pieces of the chains entered so far. Each change returns what it gains, in nats."""

    def __init__(
        self, problem: Problem, parameters: Parameters, unexplained: Floats | None = None
    ) -> None:
        peaks, letters = problem.peaks, problem.letters
        self.problem, self.letters, self.parameters = problem, letters, parameters
        self.tables = tabulate(peaks, letters, parameters, unexplained)
        self.chance_by_length = parameters.detection.chance_by_length(
            self.tables.low, self.tables.high + 0.3 * MEAN_RESIDUE_DA
        )
        self.grade_log_priors = GRADE_LOG_PRIORS if parameters.detection.uneven else np.zeros(1)
        self.longest = self._longest_piece()
        heights = parameters.heights or _NO_HEIGHTS
        self.book = Book(
            groups=np.zeros(1024, GROUP),
            letters=letters.table.copy(),
            abundance=np.exp(np.maximum(parameters.slope * np.arange(LONGEST_PIECE + 1), -690)),
            terminal_boost=parameters.terminal_boost,
            height_density=peaks.height_density if parameters.heights else np.empty(0),
            intercept=heights.intercept,
            slope=parameters.slope,
            scatter=heights.scatter,
            unit=heights.unit * exp(-heights.intercept),
            floor=heights.floor,
        )
        self._taken = 0
        self.toll = 0.0
        self._letter_log_priors = self.book.letters["log_prior"]
        self._site_log_priors = np.zeros(TERMINUS + 1)
        self._site_log_priors[TERMINUS] = TERMINUS_LOG_PRIOR
        self._site_log_priors[: len(self.grade_log_priors)] = self.grade_log_priors

    def charge(self, toll: float) -> None:
        """From now on, take this many nats for every residue, beyond its prior."""
        self.toll = toll
        self._letter_log_priors[:] = self.letters.table["log_prior"] - toll

    def add(self, chain: Chain) -> float:
        """Enter a chain."""
        return self._enter(chain, (0, len(chain)), 1) + self.log_prior(chain)

    def remove(self, chain: Chain) -> float:
        """Withdraw a chain that was entered."""
        return self._enter(chain, (0, len(chain)), -1) - self.log_prior(chain)

    def change(self, chain: Chain, edit: Edit) -> float:
        """Turn an entered chain into ``chain.edited(edit)``."""
        old = chain.cut(edit.start, edit.stop)
        spanning = len(old) != len(edit.new) or self._sums(old) != self._sums(edit.new)
        return self._exchange(chain, edit, spanning, self.longest)

    def weigh(self, chain: Chain, edit: Edit) -> float:
        """What an edit would gain.

        The pieces that span it are so many that the least error in a fitted parameter would outvote
        all else. So they have no say on length, and on mass only while they are light enough for
        the change to stand clear of the uncertainty of the calibration.
        """
        before, after = self._sums(chain.cut(edit.start, edit.stop)), self._sums(edit.new)
        spanning, longest = before != after, self.longest
        blur_da = 4e-6 * self.parameters.error.offset_uncertainty_ppm * MEAN_RESIDUE_DA
        if before[0] != after[0] and blur_da:
            clear = abs(before[0] - after[0]) / UNITS_PER_DA / blur_da
            longest = min(longest, max(int(clear), _SHORTEST_REACH))
        gain = self._exchange(chain, edit, spanning, longest)
        self._exchange(chain.edited(edit), edit.undoing(chain), spanning, longest)
        return gain

    @contextmanager
    def releasing(self, chain: Chain, first: int, last: int, longest: int) -> Iterator[None]:
        """Free, for a while, the peaks of the short pieces that end at sites `first` to `last`."""
        longest = min(longest, self.longest)
        self._enter(chain, (first, last), -1, longest=longest)
        try:
            yield
        finally:
            self._enter(chain, (first, last), 1, longest=longest)

    def log_prior(self, chain: Chain) -> float:
        """Of the residues, of the sites, and of agreeing with what the caller stated."""
        caps = self.letters.table["cap"][chain.letters[:: max(len(chain) - 1, 1)]].tolist()
        agreements = len(self.letters.required_caps.intersection(caps))
        agreements -= 4 * (len(caps) == 2 and caps[0] == caps[1] != NO_CAP)
        agreements += self.has_intact_mass(chain)
        by_residue = self._letter_log_priors[chain.letters].sum()
        by_site = self._site_log_priors[chain.grades].sum()
        return float(by_residue + by_site + agreements * _STATED_LOG_PRIOR)

    def residue_log_priors(self, chain: Chain) -> Floats:
        """Of each residue, with the strength of the inner site after it."""
        by_site = np.minimum(self._site_log_priors[chain.grades[1:]], 0)
        return np.asarray(self._letter_log_priors[chain.letters] + by_site)

    def has_intact_mass(self, chain: Chain) -> bool:
        """Whether the caller stated the mass of the whole, and this chain has it."""
        stated = self.problem.settings.intact_mass is not None
        return stated and self.problem.has_intact_mass(self.mass(chain), self.parameters.error)

    def mass(self, chain: Chain) -> float:
        """Of the residues, in daltons."""
        return float(self.letters.table["mass"][chain.letters].sum())

    def unexplained(self) -> Floats:
        """The probability that each peak is no piece of the chains entered."""
        return np.asarray(1 / (1 + self.tables.peaks["load"][:-1]))

    def covered(self) -> Bools:
        """Whether each peak is claimed, or too close to a claimed one to be told from it."""
        masses, claimed = self.tables.peaks["mass"][:-1], self.tables.peaks["load"][:-1] > 1
        below = np.maximum.accumulate(np.where(claimed, masses, -np.inf))
        above = np.minimum.accumulate(np.where(claimed, masses, np.inf)[::-1])[::-1]
        nearest = np.minimum(masses - below, above - masses)
        return np.asarray(nearest < 3 * self.parameters.error.at(masses))

    def _exchange(self, chain: Chain, edit: Edit, spanning: bool, longest: int) -> float:
        edited, sites = chain.edited(edit), (edit.start, edit.start + len(edit.new))
        gain = self._enter(chain, (edit.start, edit.stop), -1, spanning=spanning, longest=longest)
        gain += self._enter(edited, sites, 1, spanning=spanning, longest=longest)
        return gain + self.log_prior(edited) - self.log_prior(chain)

    def _sums(self, chain: Chain) -> tuple[int, int]:
        rows = self.letters.table[chain.letters]
        return int(rows["units"].sum()), int(rows["counts"].sum())

    def _longest_piece(self) -> int:
        seen = np.flatnonzero(self.chance_by_length > _FAINTEST_CHANCE)
        inner = int(seen[-1]) if len(seen) else 1
        head_start = log(self.parameters.terminal_boost) / -self.parameters.slope
        return int(min(1.25 * inner + 3 + head_start, self.tables.high / 57, LONGEST_PIECE))

    def _enter(
        self,
        chain: Chain,
        sites: tuple[int, int],
        sign: int,
        *,
        spanning: bool = False,
        longest: int | None = None,
    ) -> float:
        longest = longest or self.longest
        if sign > 0:
            starts = min(sites[1] + 1 - sites[0] + (longest if spanning else 0), len(chain) + 1)
            per_start = min(longest, len(chain)) * (1 if sites == (0, len(chain)) else 2)
            self._make_room(starts * per_start * len(self.tables.forms))
        gain, taken = enter_pieces(
            self.tables, self.book, chain.letters, chain.grades, sites, spanning, longest, sign
        )
        self._taken += taken
        return gain

    def _make_room(self, more: int) -> None:
        groups = self.book.groups
        if self._taken + more < _FULLEST * len(groups):
            return
        live = groups[groups["pieces"] > 0]
        slots = 1 << int((1.5 * len(live) + more) / _FULLEST).bit_length()
        self.book = self.book._replace(groups=np.zeros(slots, GROUP))
        move_groups(live, self.book)
        self._taken = len(live)
