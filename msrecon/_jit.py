"""The one way in which hot loops are compiled."""

import multiprocessing
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from msrecon._kernel_cache import KernelCache
from msrecon.progress import ANNOUNCE_COMPILING

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "nogil": True}


def kernel(function: Function, **options: bool) -> Function:
    """Compile on first use, and keep the result on disk wherever numba finds a writable place."""
    compiled = numba.njit(**_OPTIONS, **options)(function)
    with suppress(RuntimeError):  # neither the install nor the user's cache folder is writable
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def helper(function: Function, **options: bool) -> Function:
    """Compile a part that only kernels call. It is stored with them and needs no Python entry."""
    jit = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS, **options)
    return cast(Function, jit(function))


def lean_kernel(function: Function) -> Function:
    """A `kernel` that allocates nothing, so tuples of arrays pass without reference counting."""
    return kernel(function, _nrt=False)


def part(function: Function) -> Function:
    """A `helper` of lean kernels that is large, or has several callers, and so is compiled once."""
    return helper(function, _nrt=False)


def inline(function: Function) -> Function:
    """A `helper` of lean kernels, merged into its callers."""
    return helper(function, _nrt=False, forceinline=True)


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once. Among worker processes, the first speaks for all."""

    def on_start(self, compiling: Any) -> None:
        name = multiprocessing.current_process().name
        speaks = name == "MainProcess" or name.endswith("-1")
        ours = compiling.data["dispatcher"].py_func.__module__.startswith("msrecon.")
        if speaks and ours and os.environ.pop(ANNOUNCE_COMPILING, None):
            print("Compiling for first use. Later runs start sooner.", file=sys.stderr, flush=True)

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _Notice())
