"""An amount of protein: molecules, moles or a weight."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from msrecon.errors import InputError
from msrecon.model.fields import number

AVOGADRO = 6.02214076e23

# The micro sign and the Greek letter look alike, and keyboards give either.
_PREFIXES = {"": 1, "m": 1e-3, "u": 1e-6, "\u00b5": 1e-6, "\u03bc": 1e-6, "n": 1e-9, "p": 1e-12}
_PREFIXES |= {"f": 1e-15, "a": 1e-18, "z": 1e-21}


@dataclass(frozen=True, order=True)
class Weight:
    """An amount whose molecules depend on the protein."""

    grams: float

    def __str__(self) -> str:
        return scaled(self.grams, "g", digits=6)


Amount = float | Weight
"""A float counts molecules."""


def parse_amount(value: object) -> Amount:
    """Read a number of molecules, or text that may end in a unit.

    >>> parse_amount("1e6"), parse_amount("inf"), parse_amount("2 amol"), parse_amount("1ug")
    (1000000.0, inf, 1204428.0, Weight(grams=1e-06))
    """
    if isinstance(value, Weight):
        return value
    if not isinstance(value, str):
        return number(value, "molecules", low=1, infinite=True)
    typed = re.fullmatch(rf"(.+?)\s*([{''.join(_PREFIXES)}]?)(mol|g)", value.strip())
    try:
        count = float(typed[1]) * _PREFIXES[typed[2]] if typed else float(value)
    except ValueError:
        count = math.nan
    if typed and typed[3] == "g" and 0 < count < math.inf:
        return Weight(float(f"{count:.12g}"))
    count = round(count * AVOGADRO, 0) if typed and typed[3] == "mol" else count
    if not count >= 1 or (typed and math.isinf(count)):
        raise InputError(f"{value!r} is not an amount such as 1e12, 5fmol, 1ug or inf")
    return count


def molecules_in(amount: Amount | str, mass_da: float) -> float:
    """The molecules in an amount of a protein of this mass.

    >>> f"{molecules_in('1ug', 10_000):.3g}"
    '6.02e+13'
    """
    parsed = parse_amount(amount)
    if not isinstance(parsed, Weight):
        return parsed
    if (count := round(parsed.grams * AVOGADRO / mass_da, 0)) < 1:
        raise InputError(f"{parsed} is less than one molecule of this chain")
    return count


def scaled(value: float, unit: str, *, digits: int = 2) -> str:
    """A positive quantity with the prefix that suits it.

    >>> scaled(1.66e-12, "mol")
    '1.7 pmol'
    """
    value, prefixes = float(f"{value:.{digits}g}"), ("", *"munpfazy")
    step = min(max(-math.floor(math.log10(value) / 3), 0), len(prefixes) - 1)
    return f"{value * 1000**step:g} {prefixes[step]}{unit}"
