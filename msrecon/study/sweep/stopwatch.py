"""Time a trial and end its process at the limit, leaving compilation out of both."""

from __future__ import annotations

import faulthandler
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

_STDERR = 2


class Stopwatch(event.Listener):  # type: ignore[misc]
    """Wall-clock time that stands still while numba compiles or loads a kernel.

    Compiled code ignores signals and may hold the interpreter's lock, so the limit is kept by
    faulthandler's watchdog, which needs neither. It prints a line that starts with ``Timeout``
    and ends the process.
    """

    def __init__(self, limit_s: float) -> None:
        self._limit_s = limit_s
        self._banked_s = 0.0
        self._since = 0.0
        self._depth = 0

    @property
    def seconds(self) -> float:
        """Time used so far."""
        return self._banked_s + time.perf_counter() - self._since

    @contextmanager
    def running(self) -> Iterator[None]:
        """Count time, and hold the process to the limit."""
        with event.install_listener("numba:compiler_lock", self):
            self._resume()
            try:
                yield
            finally:
                faulthandler.cancel_dump_traceback_later()

    def on_start(self, _: object) -> None:
        """Called by numba as it takes its compiler lock, which nests."""
        if self._depth == 0:
            faulthandler.cancel_dump_traceback_later()
            self._banked_s = self.seconds
        self._depth += 1

    def on_end(self, _: object) -> None:
        """Called by numba as it lets go of the lock."""
        self._depth -= 1
        if self._depth == 0:
            self._resume()

    def _resume(self) -> None:
        self._since = time.perf_counter()
        faulthandler.dump_traceback_later(
            max(self._limit_s - self._banked_s, 1e-3), file=_STDERR, exit=True
        )
