"""Spread a stream of work over processes, and keep its order."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

import click

Item = TypeVar("Item")
Result = TypeVar("Result")

_QUEUED_PER_JOB = 4


def in_processes(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int
) -> Iterator[Result]:
    """The result for each item. Only a few items are read ahead of the results."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, mp_context=multiprocessing.get_context("spawn"))
    waiting: deque[Future[Result]] = deque()
    try:
        for item in items:
            with _interrupts_ignored():  # a new worker inherits this, and leaves Ctrl-C to us
                waiting.append(pool.submit(work, item))
            while waiting and (len(waiting) >= jobs * _QUEUED_PER_JOB or waiting[0].done()):
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        if isinstance(error, BrokenExecutor):
            raise click.ClickException("a worker process died; try fewer --jobs") from None
        raise
    finally:
        pool.shutdown()


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
