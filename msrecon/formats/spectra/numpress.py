"""The three MS-Numpress encodings of mzML arrays.

They are decoded here since pynumpress needs a compiler on several platforms, and ends the process
on damaged data. The tests hold this module to it.
"""

from __future__ import annotations

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.errors import InputError

_SCALE_BYTES = 8
_DIGITS = 8  # half bytes in a 32-bit integer
# An integer's first half byte says how many of its highest digits are left out: up to 8 of them
# as zeros, and above that as ones. The others follow, lowest first.
_LEFT_OUT = np.array([*range(9), *range(1, 8)], np.uint8)


def decode_linear(data: bytes) -> Floats:
    """A scale, two values in full, and then each value's distance from a straight line."""
    first = data[_SCALE_BYTES : _SCALE_BYTES + 8]
    scale = _scale(data, is_whole=len(first) % 4 == 0)
    start = np.frombuffer(first, "<u4").astype(np.int64)
    if len(start) < 2:
        return np.asarray(start / scale)
    bends = _integers(data[_SCALE_BYTES + 8 :]).astype(np.int32)
    steps = np.cumsum(np.r_[start[1] - start[0], bends])
    return np.asarray(np.cumsum(np.r_[start[0], steps]) / scale)


def decode_integers(data: bytes) -> Floats:
    """Counts, each rounded to a whole number."""
    return _integers(data).astype(np.float64)


def decode_logged(data: bytes) -> Floats:
    """A scale, and the logarithm of one more than each value in 16 bits."""
    scale = _scale(data, is_whole=len(data) % 2 == 0)
    with np.errstate(over="ignore"):  # what is not finite is refused with its place
        return np.asarray(np.expm1(np.frombuffer(data[_SCALE_BYTES:], "<u2") / scale))


def _scale(data: bytes, *, is_whole: bool) -> float:
    if not is_whole or len(data) < _SCALE_BYTES:
        raise _damaged()
    scale = float(np.frombuffer(data[:_SCALE_BYTES], ">f8")[0])
    if len(data) > _SCALE_BYTES and not 1e-30 < scale < np.inf:
        raise _damaged()
    return scale


def _integers(data: bytes) -> Ints:
    packed = np.frombuffer(data, np.uint8)
    halves = np.column_stack([packed >> 4, packed & 15]).ravel()
    lengths = (1 + _DIGITS - _LEFT_OUT[halves]).tobytes()
    is_head, at = bytearray(len(halves)), 0
    end = len(halves) - int(len(halves) > 0 and halves[-1] == 0)  # a last 0 may fill the byte
    while at < end:
        is_head[at] = 1
        at += lengths[at]
    if at > len(halves):
        raise _damaged()
    heads = np.flatnonzero(np.frombuffer(is_head, np.uint8))
    kept, filling = _DIGITS - _LEFT_OUT[halves[heads]], np.where(halves[heads] > _DIGITS, 15, 0)
    values = np.zeros(len(heads), np.uint32)
    for digit in range(_DIGITS):
        stored = halves.take(heads + 1 + digit, mode="clip")
        values |= np.where(digit < kept, stored, filling).astype(np.uint32) << 4 * digit
    return values


def _damaged() -> InputError:
    return InputError("a Numpress array is truncated or damaged")
