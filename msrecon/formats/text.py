"""The one place where input is opened, unzipped and decoded."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import stat
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from msrecon import limits
from msrecon.errors import InputError, LimitError
from msrecon.formats.atomic import FilePath
from msrecon.formats.notices import notify

_BLOCK_BYTES = 1 << 18
_FOLDER = "this is a folder; give the name of a file, and convert an instrument's own data to mzML"
_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


def ending(path: FilePath) -> str:
    """The ending that names a file's format: in lower case, and without ``.gz``.

    >>> ending("runs/A.mzML.GZ")
    '.mzml'
    """
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


@dataclass
class Source:
    """An open input. Each pass over it starts at the top and ends the pass before."""

    name: str
    stream: IO[bytes]
    _guessed_code_page: bool = False

    @property
    def stem(self) -> str:
        """The name without folders and endings."""
        return Path(re.sub(r"(?i)\.gz$", "", self.name)).stem

    @property
    def share_read(self) -> float:
        """How far through the file the present pass is, from 0 to 1."""
        return self.stream.tell() / max(os.fstat(self.stream.fileno()).st_size, 1)

    def blocks(self) -> Iterator[bytes]:
        """The bytes, unzipped if need be."""
        try:
            self.stream.seek(0)
            is_gzip = self.stream.read(2) == b"\x1f\x8b"
            self.stream.seek(0)
            stream = gzip.GzipFile(fileobj=self.stream, mode="rb") if is_gzip else self.stream
            size = 0
            while block := stream.read(_BLOCK_BYTES):
                size += len(block)
                self._check_size(size)
                yield block
        except EOFError:
            raise InputError("the gzip data is truncated", file=self.name) from None
        except (zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"the gzip data is damaged ({error})", file=self.name) from None
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}", file=self.name) from None

    def text(self) -> Iterator[str]:
        """The text in pieces of any size, with ``\\n`` for every kind of line end."""
        encoding = _encoding(next(self.blocks(), b""))
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        decoder = codecs.getincrementaldecoder(encoding)(errors)
        newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
        line = 1
        try:
            for block in self.blocks():
                piece = self._tidy(newlines.decode(block), line)
                line += piece.count("\n")
                yield piece
            yield self._tidy(newlines.decode(b"", final=True), line)
        except UnicodeError:
            cause = f"the text is truncated or is not valid {encoding.upper()}"
            raise InputError(cause, file=self.name) from None

    def has_more_lines(self, limit: int) -> bool:
        """Whether more lines than this are neither empty nor comments. A pass under way goes on."""
        import numpy as np

        place, count, last = self.stream.tell(), 0, b"\n"
        for block in self.blocks():
            block = last + block.replace(b"\0", b"")  # UTF-16 and UTF-32 pad each character
            codes, last = np.frombuffer(block, np.uint8), block[-1:]
            ends = (codes == ord("\n")) | (codes == ord("\r"))
            count += int(np.count_nonzero(ends[:-1] & ~ends[1:] & (codes[1:] != ord("#"))))
            if count > limit:
                break
        self.stream.seek(place)
        return count > limit

    def _check_size(self, size: int) -> None:
        if size > limits.MAX_UNPACKED_BYTES:
            cause = f"it holds more than the limit of {limits.MAX_UNPACKED_BYTES:,} bytes"
            raise LimitError(cause, file=self.name)
        if size > max(limits.MAX_OVERPACKED_BYTES, limits.MAX_PACKING_RATIO * self.stream.tell()):
            cause = (
                f"it unpacks to more than the limit of {limits.MAX_PACKING_RATIO} times its size"
            )
            raise LimitError(cause, file=self.name)

    def _tidy(self, piece: str, line: int) -> str:
        if "\0" in piece:
            raise InputError(
                "this is binary data, not text; convert an instrument's own files to mzML, "
                "and unpack archives other than gzip",
                file=self.name,
                line=line + piece.count("\n", 0, piece.index("\0")),
            )
        if piece.isascii():
            return piece
        if stray := _STRAY_BYTE.search(piece):
            if not self._guessed_code_page:
                line += piece.count("\n", 0, stray.start())
                notify(self.name, f"line {line} is not UTF-8; names are read as Windows-1252")
            self._guessed_code_page = True
            piece = piece.translate(_WINDOWS_1252)
        return piece.replace("\ufeff", "")  # joined files have a mark at each seam


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if re.match(rb"(?:[\t-~]\0){4}", head):
        return "utf-16-le"
    if re.match(rb"(?:\0[\t-~]){4}", head):
        return "utf-16-be"
    if declared := _XML_ENCODING.match(head):
        try:  # a declaration that is itself in ASCII cannot be right about UTF-16
            if b"<?xml ".decode(declared[1].decode()) == "<?xml ":
                return codecs.lookup(declared[1].decode()).name
        except (LookupError, UnicodeError):
            pass
    return "utf-8"


@contextmanager
def open_source(path: FilePath) -> Iterator[Source]:
    """Open a file, or standard input for ``-``."""
    is_stdin = os.fspath(path) == "-"
    name = "standard input" if is_stdin else os.fspath(path)
    with ExitStack() as stack:
        try:
            stream = sys.stdin.buffer if is_stdin else stack.enter_context(Path(path).open("rb"))
        except FileNotFoundError:
            raise InputError("there is no such file", file=name) from None
        except OSError as error:
            is_folder = os.path.isdir(path)  # noqa: PTH112 (Path raises for a name too long)
            cause = _FOLDER if is_folder else f"cannot open it: {error.strerror}"
            raise InputError(cause, file=name) from None
        # On Windows a pipe claims to be seekable, so the kind of file is asked for.
        if is_stdin or not stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
            try:
                copy = stack.enter_context(tempfile.TemporaryFile())
                _keep_piped(stream, copy, name)
            except OSError as error:
                cause = f"cannot copy it to a temporary file: {error.strerror}"
                raise InputError(cause, file=name) from None
            stream = copy
        yield Source(name, stream)


def _keep_piped(pipe: IO[bytes], copy: IO[bytes], name: str) -> None:
    while block := pipe.read(_BLOCK_BYTES):
        copy.write(block)
        if copy.tell() > limits.MAX_PIPED_BYTES:
            cause = f"the limit for a pipe is {limits.MAX_PIPED_BYTES:,} bytes; give a file"
            raise LimitError(cause, file=name)
    copy.flush()
