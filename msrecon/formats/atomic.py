"""Write a file whole or not at all."""

from __future__ import annotations

import gzip
import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TextIO

from msrecon.errors import InputError

FilePath = str | os.PathLike[str]


def check_destination(path: FilePath) -> None:
    """Refuse a place where no file can be written."""
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise InputError("this is a folder; give the name of a file", file=path)
        if target.exists() and not target.is_file():
            raise InputError("this is a device or a pipe; give the name of a file", file=path)
        if not target.parent.is_dir():
            raise InputError(f"the folder {Path(path).parent} does not exist", file=path)
    except OSError as error:
        raise InputError(f"cannot write here: {error.strerror}", file=path) from None
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"the folder {target.parent} is not writable", file=path)


@contextmanager
def atomic_path(path: FilePath) -> Iterator[Path]:
    """Give a hidden path with the same ending, which becomes `path` if the block succeeds.

    The data reach the disk before the name does, so a crash leaves the old file or the new one.
    An `OSError` of the disk names `path`.
    """
    check_destination(path)
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".partial-{os.urandom(6).hex()}{Path(path).suffix}")
    try:
        yield temporary
        _flush(temporary, os.O_RDWR)  # Windows flushes only what is open for writing
        temporary.replace(target)
        with suppress(OSError):  # Windows and some network disks cannot flush a folder
            _flush(target.parent, os.O_RDONLY)
    except OSError as error:
        if isinstance(error, BrokenPipeError) or str(error.filename or temporary) != str(temporary):
            raise
        cause = f"cannot write it: {error.strerror or error}"
        raise OSError(error.errno, cause, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _flush(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def atomic_bytes(path: FilePath) -> Iterator[IO[bytes]]:
    """Open `path` for writing through `atomic_path`, gzipped if its name ends in ``.gz``."""
    with atomic_path(path) as temporary, ExitStack() as stack:
        stream: Any = stack.enter_context(temporary.open("wb"))
        if Path(path).suffix.lower() == ".gz":
            # No name and no time in the header, so equal content gives equal files.
            stream = stack.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
        yield stream


@contextmanager
def atomic_text(path: FilePath) -> Iterator[TextIO]:
    """Like `atomic_bytes`, for UTF-8 text with Unix line ends."""
    with (
        atomic_bytes(path) as stream,
        io.TextIOWrapper(stream, encoding="utf-8", errors="replace", newline="") as text,
    ):
        yield text
