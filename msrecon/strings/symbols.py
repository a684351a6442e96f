"""Strings as arrays of symbol numbers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Ints
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_STRING_LENGTH, MAX_SYMBOLS


def parse_string(text: str) -> str:
    """Typed or pasted text without its white space. A symbol that cannot be seen is refused."""
    string = "".join(text.split())
    for position, symbol in enumerate(string, 1):
        if not symbol.isprintable():
            raise InputError(f"symbol {position} of the string, {symbol!a}, is not printable")
    return string


def check_size(*, length: int = 0, symbols: int = 0) -> None:
    """Refuse a string that is too long or has too many different symbols."""
    if length > MAX_STRING_LENGTH:
        raise LimitError(f"the string has {length:,} symbols; the limit is {MAX_STRING_LENGTH:,}")
    if symbols > MAX_SYMBOLS:
        raise LimitError(f"the alphabet has {symbols:,} symbols; the limit is {MAX_SYMBOLS}")


def check_symbols(symbols: Sequence[str]) -> None:
    """Refuse an alphabet that is not a list of different single characters."""
    check_size(symbols=len(symbols))
    for symbol in symbols:
        if not isinstance(symbol, str) or len(symbol) != 1:
            raise InputError(f"a symbol is a single character, not {symbol!r}")
        if symbols.count(symbol) > 1:
            raise InputError(f"the symbol {symbol!r} is listed twice")


def symbols_of(string: str) -> tuple[str, ...]:
    """The sorted alphabet of a string that is neither empty nor past the limits."""
    if not string:
        raise InputError("the string is empty")
    symbols = tuple(sorted(set(string)))
    check_size(length=len(string), symbols=len(symbols))
    return symbols


def encode(string: str, symbols: Sequence[str]) -> Ints:
    """Each character's place in `symbols`."""
    places = {symbol: place for place, symbol in enumerate(symbols)}
    try:
        return np.array([places[character] for character in string], dtype=np.int64)
    except KeyError as error:
        raise InputError(f"{error.args[0]!r} is not in the alphabet {''.join(symbols)!r}") from None


def decode(codes: Ints, symbols: Sequence[str]) -> str:
    """The inverse of `encode`."""
    return "".join([symbols[code] for code in codes.tolist()])


def prefix_compositions(codes: Ints, symbols: int) -> NDArray[np.uint16]:
    """Row i counts each symbol among the first i, so any substring is a difference of two rows."""
    prefixes = np.zeros((len(codes) + 1, symbols), dtype=np.uint16)
    np.cumsum(codes[:, None] == np.arange(symbols), axis=0, dtype=np.uint16, out=prefixes[1:])
    return prefixes
