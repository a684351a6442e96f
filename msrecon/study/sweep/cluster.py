"""Run trials on a Dask cluster. Each of its threads drives one sandboxed process."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from msrecon._version import __version__
from msrecon.errors import InputError, import_extra
from msrecon.study.sweep.engine import Engine
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.sandbox import EngineError, Sandbox
from msrecon.study.sweep.trial import Trial

_CONNECT_TIMEOUT_S = 10
_RECOUNT_S = 2.0

_SANDBOX = Sandbox()
"""On a Dask worker, the processes that stay warm from one task to the next."""


@contextmanager
def cluster_engine(address: str) -> Iterator[Engine]:
    """The workers of the Dask scheduler at this address, however they come and go."""
    distributed = import_extra("distributed", extra="cluster", purpose="--scheduler")
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("the scheduler's address is empty")
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    cluster = _Cluster(client, distributed.KilledWorker)
    log = logging.getLogger("distributed.client")
    log.addFilter(_without_traceback)
    try:
        yield Engine(name="dask", submit=cluster.submit, slots=cluster.slots)
    finally:
        with suppress(Exception):  # tidying must not hide why the sweep ended
            if client.status == "running":
                client.run(_release_idle, on_error="ignore", callback_timeout=_CONNECT_TIMEOUT_S)
        client.close()
        log.removeFilter(_without_traceback)


def _without_traceback(record: logging.LogRecord) -> bool:
    """Dask logs a traceback for each closed connection, where one message of ours says it all."""
    return record.exc_info is None


class _Cluster:
    def __init__(self, client: Any, killed_worker: type[Exception]) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        self._killed_worker = killed_worker
        self._slots = 0
        self._counted_at = -_RECOUNT_S

    def slots(self) -> int:
        self._require_scheduler()
        if time.monotonic() > self._counted_at + _RECOUNT_S:
            try:
                self._slots = sum(self._client.nthreads().values())
            except OSError as error:
                raise EngineError(f"lost the Dask scheduler: {error}") from error
            self._counted_at = time.monotonic()
        return self._slots

    def submit(self, trials: Sequence[Trial]) -> Future[list[Outcome]]:
        answer: Future[list[Outcome]] = Future()
        self._start(trials, answer)
        return answer

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise EngineError("lost the Dask scheduler")

    def _start(self, trials: Sequence[Trial], answer: Future[list[Outcome]]) -> None:
        self._require_scheduler()
        # A tuple, because Dask searches lists for tasks of its own.
        task = self._executor.submit(_run_batch, tuple(trials), __version__)
        task.add_done_callback(lambda _: self._settle(task, trials, answer))

    def _settle(
        self, task: Future[list[Outcome]], trials: Sequence[Trial], answer: Future[list[Outcome]]
    ) -> None:
        """Dask moves a batch off a dead worker by itself, and gives up after several deaths."""
        error = EngineError("the scheduler dropped it") if task.cancelled() else task.exception()
        if error is None:
            answer.set_result(task.result())
        elif not isinstance(error, self._killed_worker):
            answer.set_exception(EngineError(f"a batch failed on the Dask cluster: {error}"))
        elif len(trials) > 1:
            self._start(trials[:1], answer)  # to blame no trial for its neighbour
        else:
            deaths = getattr(error, "allowed_failures", 0) + 1
            reason = "every Dask worker that took this trial died"
            answer.set_result([Outcome(status="crashed", reason=reason, worker_deaths=deaths)])


def _run_batch(trials: Sequence[Trial], version: str) -> list[Outcome]:
    if version != __version__:
        raise EngineError(f"a worker has msrecon {__version__}, but the sweep runs {version}")
    return _SANDBOX.run(trials)


def _release_idle() -> None:
    _SANDBOX.release_idle()
