"""Feed trials to workers in batches, holding only those that are under way."""

from __future__ import annotations

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from msrecon.errors import LimitError
from msrecon.limits import MAX_JOBS_PER_CORE
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.sandbox import EngineError, Sandbox
from msrecon.study.sweep.trial import Trial

_BATCH_S = 0.5
_LARGEST_BATCH = 200
_BATCHES_PER_SLOT = 2
_POLL_S = 1.0

Finished = list[tuple[Trial, Outcome]]


@dataclass(frozen=True, kw_only=True)
class Engine:
    """Somewhere to run trials.

    Attributes
    ----------
    submit
        Starts a batch. The future holds outcomes for its first trials, perhaps not for all.
    slots
        How many batches can run at once just now.
    """

    name: str
    submit: Callable[[Sequence[Trial]], Future[list[Outcome]]]
    slots: Callable[[], int]


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def local_engine(jobs: int | None = None) -> Iterator[Engine]:
    """Processes on this machine: `jobs` of them, or one per core."""
    slots, most = jobs or usable_cores(), MAX_JOBS_PER_CORE * usable_cores()
    if slots > most:
        raise LimitError(f"{slots:,} jobs are too many for this machine; the limit is {most}")
    sandbox = Sandbox()
    threads = ThreadPoolExecutor(slots)
    try:
        yield Engine(
            name=f"local, {slots} process{'es' * (slots > 1)}",
            submit=lambda trials: threads.submit(sandbox.run, trials),
            slots=lambda: slots,
        )
    finally:
        sandbox.close()
        threads.shutdown(cancel_futures=True)


def run_trials(engine: Engine, trials: Iterable[Trial], count: int) -> Iterator[Finished]:
    """Run `count` trials, and yield them with their outcomes as they finish, in any order.

    While nothing finishes, an empty list comes every second.
    """
    fresh = iter(trials)
    returned: deque[Trial] = deque()
    running: dict[Future[list[Outcome]], list[Trial]] = {}
    began, done = time.monotonic(), 0
    while done < count:
        slots = max(engine.slots(), 1)
        size = _batch_size(done, count - done, slots, time.monotonic() - began)
        while len(running) < _BATCHES_PER_SLOT * slots:
            batch = [returned.popleft() for _ in range(min(size, len(returned)))]
            batch += islice(fresh, size - len(batch))
            if not batch:
                break
            running[engine.submit(batch)] = batch
        if not running:
            raise EngineError(f"{count} trials were announced but only {done} came")
        finished: Finished = []
        ready = wait(running, _POLL_S, FIRST_COMPLETED).done
        failures = [future for future in ready if future.exception()]
        for future in ready.difference(failures):
            batch, outcomes = running.pop(future), future.result()
            finished += zip(batch, outcomes, strict=False)
            returned += batch[len(outcomes) :]
        done += len(finished)
        yield finished
        for future in failures:  # only now, when what finished beside it has been stored
            future.result()


def _batch_size(done: int, left: int, slots: int, elapsed_s: float) -> int:
    """Half a second's work at the pace so far, and less near the end so that all end together."""
    by_pace = int(_BATCH_S * done / slots / max(elapsed_s, 1e-3))
    return max(1, min(by_pace, left // (2 * _BATCHES_PER_SLOT * slots), _LARGEST_BATCH))
