"""The one place where the keys and values of a configuration are checked."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import resources
from numbers import Integral, Real
from typing import Any

from msrecon._suggest import did_you_mean
from msrecon.errors import InputError

_SAME_IONS = {"hcd": "cid", "ecd": "etd"}


@contextmanager
def under(*keys: str) -> Iterator[None]:
    """A fault within lies under these keys of a config."""
    try:
        yield
    except InputError as error:
        error.keys = (*keys, *error.keys)
        raise


def checked_keys(mapping: Mapping[str, Any], known: Iterable[str], *, what: str) -> dict[str, Any]:
    """A copy of the mapping, which must hold no unknown key.

    >>> checked_keys({"eror_ppm": 2}, ["error_ppm"], what="instrument")
    Traceback (most recent call last):
    msrecon.errors.InputError: unknown instrument key 'eror_ppm': did you mean 'error_ppm'?
    """
    values, names = dict(mapping), list(known)
    for key in values:
        if key not in names:
            with under(str(key)):
                raise InputError(f"unknown {what} key {key!r}: {did_you_mean(str(key), names)}")
    return values


def number(
    value: object, key: str, *, low: float = 0.0, high: float = math.inf, infinite: bool = False
) -> float:
    """The value as a float from `low` to `high`. It must be finite unless `infinite`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{key} must be a number, not {value!r}")
    try:
        result = float(value)
    except OverflowError:
        raise InputError(f"{key} must be finite") from None
    if not low <= result <= high:
        span = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{key} must be {span}, not {result:g}")
    if math.isinf(result) and not infinite:
        raise InputError(f"{key} must be finite")
    return result


def whole_number(value: object, key: str, *, low: int = 0, high: float = math.inf) -> int:
    """The value as an int from `low` to `high`."""
    result = number(value, key, low=low, high=high)
    if not result.is_integer():
        raise InputError(f"{key} must be a whole number, not {result:g}")
    return int(value) if isinstance(value, Integral) else int(result)


def text(value: object, key: str) -> str:
    """The value, which must be a string."""
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes, not {value!r}")
    return value


def table(value: object, key: str, example: str) -> dict[str, Any]:
    """The value, which must be a mapping, with its keys as text."""
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must be a table, as in {key} = {example}, not {value!r}")
    return {str(name): entry for name, entry in value.items()}


def choice(value: object, key: str, known: Iterable[str]) -> str:
    """The value in lower case, which must be one of `known`. HCD counts as CID, and ECD as ETD."""
    word, names = text(value, key).lower(), list(known)
    word = _SAME_IONS[word] if _SAME_IONS.get(word) in names else word
    if word not in names:
        raise InputError(f"unknown {key} {value!r}: {did_you_mean(word, names, listing=True)}")
    return word


@cache
def presets(kind: str) -> Mapping[str, Mapping[str, Any]]:
    """The settings that ship with the package for ``instrument`` or ``cleavage``, by name."""
    source = resources.files("msrecon.model") / "presets" / f"{kind}.toml"
    return tomllib.loads(source.read_text(encoding="utf-8"))


def over_preset(mapping: Mapping[str, Any], known: Iterable[str], *, kind: str) -> dict[str, Any]:
    """The checked values, laid over those of the preset that the key ``preset`` names."""
    values = checked_keys(mapping, [*known, "preset"], what=kind)
    if "preset" not in values:
        return values
    shipped = presets(kind)
    base = shipped[choice(values.pop("preset"), kind, shipped)]
    return {**base, **values}
