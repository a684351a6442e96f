"""Run trials in child processes, so that a crash or an overrun costs one trial only."""

from __future__ import annotations

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any, cast

from msrecon.progress import ANNOUNCE_COMPILING
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.trial import Trial

MESSAGE_MARK = "\x1emsrecon "
"""Starts each line that is meant for the parent, as against stray output."""

_LONGEST_BATCH_S = 2.0
_ATTEMPTS = 2
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "POLARS_MAX_THREADS",
)


class EngineError(RuntimeError):
    """No trial can run, through no fault of any one of them."""


class _Child:
    """One worker process. A plain subprocess, as Dask's workers may have no other kind."""

    def __init__(self) -> None:
        # One thread each: the processes fill the cores already, and idle BLAS threads spin.
        environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, "1")
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        environment.pop(ANNOUNCE_COMPILING, None)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "msrecon.study.sweep.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the coordinator to act on
        )
        self._requests = cast(IO[bytes], self.process.stdin)
        self._replies = cast(IO[bytes], self.process.stdout)
        self._stray: deque[str] = deque(maxlen=200)

    def run(self, trial: Trial) -> Outcome:
        """The trial's outcome, or how the process ended. The stage is None if it never began."""
        self._stray.clear()
        with suppress(OSError):  # a dead child shows below, as the end of its output
            self._requests.write(pickle.dumps(trial))
            self._requests.flush()
        stage = None
        while (message := self._receive()) is not None:
            if "outcome" in message:
                return Outcome(**message["outcome"])
            stage = message["stage"]
        code = self.reap()
        if any(line.startswith("Timeout (") for line in self._stray):
            reason = f"ran past the time limit of {trial.time_limit_s:g} s"
            return Outcome(status="timeout", failed_stage=stage, reason=reason)
        return Outcome(status="crashed", failed_stage=stage, reason=self._cause_of_death(code))

    def reap(self) -> int:
        """Wait for the process to end, close its pipes and give its exit status."""
        for pipe in (self._requests, self._replies):
            with suppress(OSError):
                pipe.close()
        return self.process.wait()

    def _receive(self) -> dict[str, Any] | None:
        for raw in self._replies:
            stray, mark, message = raw.decode(errors="replace").partition(MESSAGE_MARK)
            if mark and message.endswith("\n"):
                return cast(dict[str, Any], json.loads(message))
            if stray.strip():
                self._stray.append(stray.strip())
        return None

    def _cause_of_death(self, code: int) -> str:
        how = f"signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"status {code}"
        last_words = f": {self._stray[-1][:300]}" if self._stray else ""
        return f"the worker process ended with {how}{last_words}"


class Sandbox:
    """Child processes, started as needed and kept warm. Each calling thread gets its own."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Child] = []
        self._busy: set[_Child] = set()
        self._closed = False

    def run(self, trials: Sequence[Trial]) -> list[Outcome]:
        """Outcomes of the first trials: at least one, and as many as two seconds allow.

        Stopping early gets results onto the disk soon, and frees the rest for other workers.
        """
        deadline = time.monotonic() + _LONGEST_BATCH_S
        outcomes = []
        for trial in trials:
            outcomes.append(self._run_patiently(trial))
            if time.monotonic() > deadline:
                break
        return outcomes

    def release_idle(self) -> None:
        """End the processes that have nothing to do."""
        with self._lock:
            idle, self._idle = self._idle, []
        for child in idle:
            child.process.kill()
            child.reap()

    def close(self) -> None:
        """End every process. Calls of `run` that are under way raise `EngineError`."""
        with self._lock:
            self._closed = True
            for child in self._busy:
                child.process.kill()
        self.release_idle()

    def _run_patiently(self, trial: Trial) -> Outcome:
        """A death may have come from outside, so the trial is blamed only if it happens again."""
        for deaths in range(_ATTEMPTS):
            outcome, survived = self._run_once(trial)
            if survived or outcome.status == "timeout":
                return replace(outcome, worker_deaths=deaths)
        if outcome.failed_stage is None:
            raise EngineError(f"cannot start a trial: {outcome.reason}")
        return replace(outcome, worker_deaths=_ATTEMPTS)

    def _run_once(self, trial: Trial) -> tuple[Outcome, bool]:
        with self._lock:
            self._require_open()
            child = self._idle.pop() if self._idle else _Child()
            self._busy.add(child)
        outcome = child.run(trial)
        with self._lock:
            self._busy.remove(child)
            survived = child.process.returncode is None
            if self._closed:
                child.reap()
            elif survived:
                self._idle.append(child)
            self._require_open()
        return outcome, survived

    def _require_open(self) -> None:
        if self._closed:
            raise EngineError("the sweep was stopped")
