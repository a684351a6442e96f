"""Unpack the base64 arrays of mzML and mzXML, in bounded memory."""

from __future__ import annotations

import base64
import re
import zlib
from typing import Any

import numpy as np

from msrecon import limits
from msrecon.errors import InputError, LimitError
from msrecon.formats.spectra import numpress

_NUMPRESS = {
    "MS-Numpress linear prediction compression": numpress.decode_linear,
    "MS-Numpress positive integer compression": numpress.decode_integers,
    "MS-Numpress short logged float compression": numpress.decode_logged,
}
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
        if packings := terms & _NUMPRESS.keys():
            return _NUMPRESS[packings.pop()](data)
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
