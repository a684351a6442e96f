"""The settings that only the owner of a process may make."""

from __future__ import annotations

import _thread
import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from msrecon.progress import ANNOUNCE_COMPILING


@contextmanager
def as_program() -> Iterator[None]:
    """Start quickly, print any text, and end without a second complaint."""
    os.environ[ANNOUNCE_COMPILING] = "1"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads slow every start
    gc.set_threshold(200_000)  # imports make many objects and little garbage
    sys.unraisablehook = _repeat_lost_interrupt
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        yield
    finally:
        _drop_unwritable_output()
        gc.freeze()  # spares the collections at exit


def is_interrupt(error: BaseException | None) -> bool:
    """Whether Ctrl-C is behind this error. Compiled code and imports wrap it in their own."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _repeat_lost_interrupt(lost: sys.UnraisableHookArgs) -> None:
    """Ctrl-C inside a finalizer, or a callback from the compiler, would be printed and dropped."""
    if is_interrupt(lost.exc_value):
        threading.Timer(0.05, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


def _drop_unwritable_output() -> None:
    """Keep Python from failing again, at exit, on what a closed pipe or full disk refused."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
