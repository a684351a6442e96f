"""Compiled kernels on disk, kept only as long as their source is unchanged.

numba's own cache looks at the one file that defines a kernel, although the helpers and constants
of other files are compiled into it, and it hands damaged machine code to LLVM unchecked.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

# Every start pays for this search, so the files are not parsed.
_IMPORT = re.compile(r"(?m)^[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)")
_DIGEST_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):  # type: ignore[misc]
    """numba's cache in numba's folder, with `_Files` in place of its index and data files."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._cache_file = _Files(Path(self.cache_path), name, _stamp(function.__module__))

    def save_overload(self, sig: Any, data: Any) -> None:
        """A full or read-only disk costs the next run its compilation, and this one nothing."""
        with suppress(OSError):
            super().save_overload(sig, data)


class _Files:
    """One file for each signature, behind a checksum of the source's stamp and the content."""

    def __init__(self, folder: Path, name: str, stamp: bytes) -> None:
        self._folder, self._name, self._stamp = folder, name, stamp

    def load(self, key: tuple[Any, ...]) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if checksum != self._checksum(content):
            return None
        try:
            stored_key, kernel = pickle.loads(content)
        except (AttributeError, ImportError):  # the class of an argument has moved
            return None
        return kernel if stored_key == key else None

    def save(self, key: tuple[Any, ...], kernel: Any) -> None:
        content = dumps((key, kernel))
        temporary = self._folder / f"{os.urandom(8).hex()}.tmp"
        try:
            temporary.write_bytes(self._checksum(content) + content)
            temporary.replace(self._path(key))
        finally:
            temporary.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}-*.nbc"):
            path.unlink(missing_ok=True)

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._stamp + content).digest()

    def _path(self, key: tuple[Any, ...]) -> Path:
        """The name leaves the source out, so that a new kernel takes the place of the old."""
        signature, processor, _ = key
        variant = repr((signature, processor, sys.implementation.cache_tag)).encode()
        return self._folder / f"{self._name}-{hashlib.sha256(variant).hexdigest()[:16]}.nbc"


@cache
def _stamp(module: str) -> bytes:
    """A digest of a module and of all that it imports from its package, however indirectly."""
    reached, waiting = {module}, [module]
    while waiting:
        found = set(_imports(waiting.pop())) - reached
        reached |= found
        waiting += found
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for name in sorted(reached):
        digest.update(f"\0{name}\0{_source(name)}".encode())
    return digest.digest()


def _imports(module: str) -> Iterator[str]:
    """The modules of the same package that a module names in its import statements."""
    file = _file(module)
    package = module if file and file.stem == "__init__" else module.rpartition(".")[0]
    for origin, listed in _IMPORT.findall(_source(module)):
        origin = resolve_name(origin, package) if origin else ""
        for name in re.findall(r"[\w.]+|\*", re.sub(r"#.*|\bas +\w+", "", listed)):
            full = f"{origin}.{name}" if origin else name
            if full.partition(".")[0] == module.partition(".")[0]:
                yield full if _file(full) else origin or full


@cache
def _source(module: str) -> str:
    file = _file(module)
    return file.read_text(encoding="utf-8") if file else ""


@cache
def _file(module: str) -> Path | None:
    top, *inner = module.split(".")
    root = Path(sys.modules[top].__file__ or "")
    if not inner:
        return root if root.is_file() else None
    place = root.parent.joinpath(*inner)
    return next(filter(Path.is_file, (place / "__init__.py", place.with_suffix(".py"))), None)
