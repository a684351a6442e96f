"""Small sweeps, engines that need no process, and trials that misbehave."""

import os
import signal
from concurrent.futures import Future
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from msrecon.study.sweep.config import load_sweep
from msrecon.study.sweep.engine import Engine
from msrecon.study.sweep.trial import Trial
from msrecon.study.sweep.worker import run_trial

SMALL = {
    "length": 24,
    "alphabet": "ACGT",
    "known_compositions": True,
    "p": [0.1, 0.4, 0.8],
    "molecules": 1e7,
    "method": "binary",
    "replicates": 4,
    "seed": 5,
}


def small_sweep(**changes):
    return load_sweep(**SMALL | changes)


def trials_of(sweep):
    return list(sweep.trials(range(sweep.trial_count)))


def engine_of(run=lambda trial: run_trial(trial, lambda stage: None)):
    """Runs each batch at once in this process."""

    def submit(trials):
        future = Future()
        future.set_result([run(trial) for trial in trials])
        return future

    return Engine(name="inline", submit=submit, slots=lambda: 1)


def use_engine(monkeypatch, engine):
    monkeypatch.setattr("msrecon.study.sweep.run.local_engine", lambda jobs: nullcontext(engine))


def stored_trials(folder):
    """Everything in the table that must not depend on how the sweep was run."""
    return pl.read_parquet(folder / "trials.parquet").drop("seconds", "worker_deaths")


@dataclass(frozen=True, kw_only=True)
class FaultyTrial(Trial):
    """Calls `fault` when the worker asks for the method, which is as reconstruction starts."""

    fault: object

    def __getattribute__(self, name):
        if name == "method":
            self.fault()
        return super().__getattribute__(name)


def raise_error():
    raise ZeroDivisionError("no peaks")


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def die_once(marker):
    if not Path(marker).exists():
        Path(marker).touch()
        die()


def spin_in_compiled_code():
    import numba

    @numba.njit  # keeps the interpreter's lock, so no Python thread or handler can step in
    def spin(x):
        while x != 0:
            x = x * 3 % 7
        return x

    spin(1)


def compile_slowly():
    import time

    import numba
    from numba.extending import overload

    def marker():
        pass

    @overload(marker)
    def _():
        time.sleep(1.2)
        return lambda: None

    numba.njit(lambda: marker())()
