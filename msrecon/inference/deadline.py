"""The time that a search may take, with compilation left out."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event


class Deadline:
    """A search asks `is_past` between its steps, none of which takes long."""

    def __init__(self, limit_s: float | None = None) -> None:
        self._limit_s = math.inf if limit_s is None else limit_s
        self._started = time.perf_counter()
        self._compiling = event.TimingListener()
        self.was_reached = False

    @contextmanager
    def running(self) -> Iterator[None]:
        """Within this block, the time that numba takes does not count."""
        with event.install_listener("numba:compiler_lock", self._compiling):
            yield

    def is_past(self, share: float = 1.0) -> bool:
        """Whether this share of the time is spent. Asking means that work is given up if so."""
        compiling_s = self._compiling.duration if self._compiling.done else 0.0
        is_past = time.perf_counter() - self._started - compiling_s > share * self._limit_s
        self.was_reached |= is_past
        return is_past
