"""Feed XML to pyteomics as checked UTF-8, and put its failures into plain words."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from lxml import etree
from pyteomics.auxiliary import PyteomicsError

from msrecon import limits
from msrecon.errors import InputError, LimitError
from msrecon.formats.text import Source

_BYTES_PER_TAG = 100  # what lxml keeps of an element, beyond its text
_MALFORMED = (PyteomicsError, KeyError, ValueError, TypeError, AttributeError, RecursionError)


class XmlFeed:
    """A seekable binary file over a `Source`, free of entities and bounded per spectrum."""

    def __init__(self, source: Source) -> None:
        self.name = source.name
        self._source = source
        self._piece = b""
        self._offset = 0  # within the piece
        self._position = 0  # within the file
        self._load = 0  # since the last spectrum
        self._rewind()

    def read(self, size: int = 1 << 15) -> bytes:
        """Up to `size` bytes; none at the end."""
        if self._offset == len(self._piece):
            self._piece, self._offset = next(self._pieces, b""), 0
        data = self._piece[self._offset : self._offset + size]
        self._offset += len(data)
        self._position += len(data)
        self._load += len(data) + _BYTES_PER_TAG * data.count(b"<")
        if self._load > limits.MAX_XML_SPECTRUM_BYTES:
            cause = (
                f"a spectrum takes more than the limit of {limits.MAX_XML_SPECTRUM_BYTES:,} bytes"
            )
            raise LimitError(cause, file=self.name)
        return data

    def tell(self) -> int:
        """The number of bytes before the next one."""
        return self._position

    def seek(self, position: int) -> None:
        """Move by reading on, from the top if need be. pyteomics does so for parameter groups."""
        if position < self._position:
            self._rewind()
        while self._position < position and self.read(position - self._position):
            self._load = 0

    def spectra(
        self, parser: Callable[[XmlFeed], Iterable[dict[str, Any]]]
    ) -> Iterator[dict[str, Any]]:
        """What a pyteomics `parser` finds in this file."""
        found = _guarded(lambda: iter(parser(self)), self.name)
        while (spectrum := _guarded(lambda: next(found, None), self.name)) is not None:
            self._load = 0
            yield spectrum

    def _rewind(self) -> None:
        self._pieces = filter(None, (piece.encode() for piece in self._checked_text()))
        self._piece = b""
        self._offset = self._position = self._load = 0

    def _checked_text(self) -> Iterator[str]:
        tail = None
        for piece in self._source.text():
            if tail is None:  # the declared encoding is no longer the true one
                piece = re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", piece)
            if "<!DOCTYPE" in (tail or "") + piece:
                cause = "it declares a DOCTYPE, which no format of spectra has; remove it"
                raise InputError(cause, file=self.name)
            tail = piece[-8:]
            yield piece


def _guarded(step: Callable[[], Any], file: str) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pyteomics")  # about arrays that go unused
            return step()
    except InputError:
        raise
    except etree.XMLSyntaxError as error:
        detail = re.sub(r",? line \d+.*", "", error.msg or "", flags=re.DOTALL)
        cause = f"the XML is truncated or damaged ({detail})"
        raise InputError(cause, file=file, line=error.lineno or None) from None
    except _MALFORMED as error:
        cause = f"it does not follow its format ({type(error).__name__}: {error})"
        raise InputError(cause, file=file) from None
