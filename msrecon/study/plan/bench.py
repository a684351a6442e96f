"""Trials for a plan: run one setting at a time, and only until its verdict is known."""

from __future__ import annotations

import math
import statistics
import time
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from msrecon.progress import Progress
from msrecon.study.sweep.design import Sweep
from msrecon.study.sweep.engine import Engine, run_trials
from msrecon.study.sweep.journal import COLUMNS
from msrecon.study.sweep.summaries import mean_margin, rate_table
from msrecon.study.sweep.trial import Trial

# On `orbitrap`, a miss takes a hundred times as long as the usual success, and a success at the
# edge of what works about five times. This factor lies between the two.
_PATIENCE = 15.0
_LEAST_PATIENCE_S = 3.0  # so that a busy machine does not fail a trial of milliseconds
_FEWEST_FOR_INTERVAL = 3

Setting = tuple[float, float]
"""A cut probability and a number of molecules."""


class OutOfTimeError(Exception):
    """The time limit has been reached."""


@dataclass(frozen=True)
class Goal:
    """A setting works if the mean of the column `metric` over its trials reaches `target`."""

    metric: str = "exact"
    target: float = 0.9

    def __str__(self) -> str:
        share = f"{self.target:.0%}"
        return f"{share} of trials exact" if self.metric == "exact" else f"a mean recall of {share}"


class Bench:
    """Remembers every trial, so that none is run twice.

    Attributes
    ----------
    compile_s
        Time that workers have spent compiling, which does not count against the limit.
    """

    def __init__(
        self, sweep: Sweep, engine: Engine, goal: Goal, progress: Progress, time_limit_s: float
    ) -> None:
        self._sweep, self._engine, self._goal, self._progress = sweep, engine, goal, progress
        self._rows: dict[Setting, list[dict[str, Any]]] = {}
        self._deadline = time.monotonic() + time_limit_s
        self._stage: tuple[str, float] = ("Starting", 0.0)
        self.compile_s = 0.0

    def begin(self, stage: str, share: float) -> None:
        """Name what the coming trials are for, and the share of the plan that is done."""
        self._stage = stage, share

    def promises(self, setting: Setting) -> bool:
        """Run trials until their mean meets the goal, which is often one, or until it cannot."""
        while not self._is_ruled_out(setting) and self.mean(setting) < self._goal.target:
            self._run(setting, 1)
        return not self._is_ruled_out(setting)

    def confirms(self, setting: Setting) -> bool:
        """Run all the replicates, unless the goal slips out of reach first."""
        while self.promises(setting) and not self.works(setting):
            done = len(self._rows[setting])
            self._run(setting, min(done, self._sweep.replicates - done))
        return self.works(setting)

    def works(self, setting: Setting) -> bool:
        """Whether all its replicates have run, and meet the goal."""
        is_whole = len(self._rows.get(setting, ())) == self._sweep.replicates
        return is_whole and self.mean(setting) >= self._goal.target

    def mean(self, setting: Setting, column: str | None = None) -> float:
        """Of the goal's column or another, over the trials so far; -1 if there are none."""
        values = self._values(setting, column)
        return round(math.fsum(values) / len(values), 12) if values else -1.0

    def tried(self) -> list[Setting]:
        """The settings that have a trial."""
        return list(self._rows)

    def rates(self) -> pl.DataFrame:
        """The table of all that was tried."""
        rows = [row for setting in self._rows.values() for row in setting]
        return rate_table(pl.LazyFrame(rows, schema=COLUMNS)).sort("molecules", "p")

    def trial(self, setting: Setting, replicate: int) -> Trial:
        """One trial of a setting, with the seed that it would have in a sweep."""
        alone = replace(self._sweep, p=setting[:1], molecules=setting[1:])
        return next(alone.trials([replicate]))

    def seconds_left(self) -> float:
        """Raises `OutOfTimeError` if there are none."""
        if (left := self._deadline + self.compile_s - time.monotonic()) <= 0:
            raise OutOfTimeError
        return left

    def _values(self, setting: Setting, column: str | None = None) -> list[float]:
        return [float(row[column or self._goal.metric]) for row in self._rows.get(setting, ())]

    def _is_ruled_out(self, setting: Setting) -> bool:
        """The goal is out of reach of the trials that remain, or of the mean's 95% interval."""
        values, replicates = self._values(setting), self._sweep.replicates
        at_best = (math.fsum(values) + replicates - len(values)) / replicates
        if self._goal.metric != "exact" and len(values) >= _FEWEST_FOR_INTERVAL:
            margin = float(mean_margin(statistics.stdev(values), len(values)))
            at_best = min(at_best, self.mean(setting) + margin)
        return round(at_best, 12) < self._goal.target

    def _patience_s(self) -> float:
        """How long a trial may take before it counts as a miss."""
        rows = (row for setting in self._rows.values() for row in setting)
        seconds = [
            row["seconds"] or 0 for row in rows if row[self._goal.metric] >= self._goal.target
        ]
        if not seconds:
            return self._sweep.time_limit_s
        patience_s = max(_PATIENCE * statistics.median(seconds), _LEAST_PATIENCE_S)
        return min(float(f"{patience_s:.2g}"), self._sweep.time_limit_s)

    def _run(self, setting: Setting, count: int) -> None:
        """Only as many start at once as can run at once, so each is held to the time then left."""
        first = len(self._rows.get(setting, ()))
        waiting = [self.trial(setting, replicate) for replicate in range(first, first + count)]
        stage, share = self._stage
        while waiting:
            patience_s, left_s = self._patience_s(), self.seconds_left()
            size = max(self._engine.slots(), 1)
            batch = [replace(t, time_limit_s=min(patience_s, left_s)) for t in waiting[:size]]
            waiting, outcomes = waiting[size:], []
            where = f"p = {setting[0]:.3g}, {setting[1]:g} molecules"
            self._progress(f"{stage}: {where}, trial {batch[0].replicate + 1}", share)
            for finished in run_trials(self._engine, batch, len(batch)):
                outcomes += finished
            self.compile_s += max(outcome.compile_seconds for _, outcome in outcomes)
            if left_s < patience_s and any(outcome.status == "timeout" for _, outcome in outcomes):
                raise OutOfTimeError  # that is no miss, and the quick trials alone would flatter
            self._rows.setdefault(setting, []).extend(t.row(outcome) for t, outcome in outcomes)
