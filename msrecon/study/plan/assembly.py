"""What assembly needs, by a short simulation: a scan of p, then a bisection of the amount."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from msrecon.limits import MAX_MOLECULES
from msrecon.progress import Progress, silent
from msrecon.study.plan.advice import Advice
from msrecon.study.sweep.design import Sweep
from msrecon.study.sweep.engine import Engine, run_trials
from msrecon.study.sweep.journal import COLUMNS
from msrecon.study.sweep.tables import rate_table

SCANNED_P = (0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6)

_FRUGAL_P = 0.2  # gives the most pieces of about nine residues, which place a residue best
_AMPLE = 1e12
_FIRST_LOOK = 3
_AMOUNTS = [a * 10.0**k for k in range(1, 19) for a in (1, 3) if a * 10**k <= MAX_MOLECULES]


def plan_assembly(
    sweep: Sweep, engine: Engine, *, target: float, progress: Progress = silent
) -> Advice:
    """Advice from simulated trials.

    Parameters
    ----------
    sweep
        One subject, instrument and amount, and the values of p to scan in rising order.
    target
        A setting works if at least this share of its trials is exact.
    """
    bench = _Bench(sweep, engine, target, progress)
    at_hand = amount = sweep.molecules[0]
    best = bench.best_p(amount)
    p_range = bench.range_around(best, amount)
    if p_range is None and amount < _AMPLE:
        amount = _AMPLE
        best = bench.best_p(amount)
    if not bench.works(best, amount):
        note = f"no setting that was tried gave the whole protein in {target:.0%} of its trials"
        found_something = any(row["recall"] for row in bench.rows(best, amount))
        return Advice(p=best if found_something else None, note=note, rates=bench.rates())
    ladder = [m for m in _AMOUNTS if m < amount and (p_range or m > at_hand)]
    least = bisect_left(ladder, True, key=lambda molecules: bench.works(best, molecules))
    needed = [*ladder, amount][least]
    return Advice(
        p_range=p_range,
        p=best,
        molecules_needed=needed if math.isfinite(needed) else None,
        rates=bench.rates(),
    )


class _Bench:
    """Runs each setting once, when it is first asked about."""

    def __init__(self, sweep: Sweep, engine: Engine, target: float, progress: Progress) -> None:
        self._sweep, self._engine, self._target, self._progress = sweep, engine, target, progress
        self._rows: dict[tuple[float, float], list[dict[str, Any]]] = {}

    def rows(self, p: float, molecules: float) -> list[dict[str, Any]]:
        self._measure([p], molecules)
        return self._rows[p, molecules]

    def works(self, p: float, molecules: float) -> bool:
        return self._mean("exact", p, molecules) >= self._target

    def best_p(self, molecules: float) -> float:
        """Of those that work, the one that promises to need least; or else the nearest miss."""
        self._measure(self._sweep.p, molecules)
        if working := [p for p in self._sweep.p if self.works(p, molecules)]:
            return min(working, key=lambda p: abs(p - _FRUGAL_P))
        return max(
            self._sweep.p, key=lambda p: [self._mean(k, p, molecules) for k in ("exact", "recall")]
        )

    def range_around(self, best: float, molecules: float) -> tuple[float, float] | None:
        """The unbroken run of working values that holds `best`."""
        misses = [p for p in self._sweep.p if not self.works(p, molecules)]
        run = [
            p for p in self._sweep.p if not any(min(p, best) <= m <= max(p, best) for m in misses)
        ]
        return (run[0], run[-1]) if run else None

    def rates(self) -> pl.DataFrame:
        rows = [row for setting in self._rows.values() for row in setting]
        return rate_table(pl.LazyFrame(rows, schema=COLUMNS)).sort("molecules", "p")

    def _mean(self, column: str, p: float, molecules: float) -> float:
        values = [row[column] for row in self.rows(p, molecules)]
        return math.fsum(values) / len(values)

    def _measure(self, ps: Sequence[float], molecules: float) -> None:
        """A setting with no success at first is dropped: failures are the slowest trials."""
        new = [p for p in ps if (p, molecules) not in self._rows]
        replicates = range(self._sweep.replicates)
        first = max(_FIRST_LOOK, math.floor((1 - self._target) * len(replicates)) + 1)
        self._run(new, molecules, replicates[:first])
        hopeful = [p for p in new if any(row["exact"] for row in self._rows[p, molecules])]
        self._run(hopeful, molecules, replicates[first:])

    def _run(self, ps: Sequence[float], molecules: float, replicates: range) -> None:
        trials = (
            trial
            for p in ps
            for trial in replace(self._sweep, p=(p,), molecules=(molecules,)).trials(replicates)
        )
        count, done = len(ps) * len(replicates), 0
        for finished in run_trials(self._engine, trials, count):
            for trial, outcome in finished:
                self._rows.setdefault((trial.conditions.p, molecules), []).append(
                    trial.row(outcome)
                )
            done += len(finished)
            self._progress(f"Assembling from {molecules:g} molecules", done / count)
