"""Unpack the base64 arrays of mzML and mzXML, in bounded memory."""

from __future__ import annotations

import base64
import re
import zlib
from typing import Any

import numpy as np

from msrecon import limits
from msrecon.errors import InputError, LimitError

_NUMPRESS = {
    "MS-Numpress linear prediction compression": "decode_linear",
    "MS-Numpress positive integer compression": "decode_pic",
    "MS-Numpress short logged float compression": "decode_slof",
}
_LINEAR_HEADER = 16  # bytes: the scale, then two values in full
# A Numpress integer's first half byte says how many of its eight half bytes are left out.
_HALF_BYTES = {f"{head:x}": 9 - (head if head <= 8 else head - 8) for head in range(16)}
_PLAIN = {"no compression", "zlib compression", ""}


def unpack(record: Any) -> np.typing.NDArray[Any]:
    """The array of a pyteomics record, whose compression may be several terms joined by ``+``."""
    terms = set(re.split(r"\+| followed by ", record.compression or ""))
    if unknown := terms - _PLAIN - _NUMPRESS.keys():
        raise InputError(f"{min(unknown)!r} is not supported; convert with zlib or no compression")
    if not record.data:
        return np.empty(0, record.dtype)
    try:
        data = base64.b64decode(record.data)
        if "zlib compression" in terms:
            data = _inflate(data)
        if numpress := terms & _NUMPRESS.keys():
            return _numpress(data, _NUMPRESS[numpress.pop()])
        if record.dtype is None:
            raise InputError("an array does not state its type of number")
        return np.frombuffer(data, record.dtype)
    except InputError:
        raise
    except (ValueError, zlib.error) as error:
        raise InputError(f"an array is damaged ({error})") from None


def _inflate(data: bytes) -> bytes:
    most = 16 * limits.MAX_FILE_PEAKS  # mzXML packs two doubles a peak
    inflater = zlib.decompressobj()
    inflated = inflater.decompress(data, most + 1)
    if len(inflated) > most:
        raise LimitError(f"there are more peaks than the limit of {limits.MAX_FILE_PEAKS:,}")
    if not inflater.eof:
        raise InputError("an array is truncated")
    return inflated


def _numpress(data: bytes, decoder: str) -> np.typing.NDArray[Any]:
    import pynumpress

    if not _is_whole_numpress(data, decoder):  # pynumpress would end the process
        raise InputError("a Numpress array is truncated or damaged")
    if decoder == "decode_linear" and len(data) == _LINEAR_HEADER - 4:  # it refuses a lone value
        return _numpress(data + data[8:], decoder)[:1]
    return np.asarray(getattr(pynumpress, decoder)(np.frombuffer(data, np.uint8).copy()))


def _is_whole_numpress(data: bytes, decoder: str) -> bool:
    """Whether the last number ends where the data does."""
    if decoder == "decode_slof":
        return len(data) % 2 == 0
    halves = data[_LINEAR_HEADER if decoder == "decode_linear" else 0 :].hex()
    at, end = 0, len(halves)
    while at < end and (at < end - 1 or halves[at] != "0"):  # a last 0 fills the byte
        at += _HALF_BYTES[halves[at]]
    return at <= end
