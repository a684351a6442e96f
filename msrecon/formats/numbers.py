"""Numbers as people and spreadsheets spell them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from msrecon.errors import InputError
from msrecon.formats.notices import quoted

_GAPS = " \u00a0\u202f'\u2019"  # what separates thousands, besides points and commas
_NUMERIC = re.compile(rf"[+-]?[.,]?\d[\d.,{_GAPS}]*(?:[eE][+-]?\d+)?[+-]?|[+-]?(?i:nan|inf\w*)")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def _spelling(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{group}{_GAPS}]\d{{3}})+|\d*"
    return re.compile(rf"([+-]?)({whole})(?:[{mark}](\d*))?([eE][+-]?\d+)?([+-]?)")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def looks_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number, valid or not."""
    return _NUMERIC.fullmatch(cell.strip()) is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way.

    >>> decimal_mark(["1,234", "7", "1234,5"]), decimal_mark(["1,234", "1.234"])
    (',', None)
    """
    for cell in cells:
        marks = [mark for mark, form in _SPELLINGS.items() if form.fullmatch(cell.strip())]
        if len(marks) == 1:
            return marks[0]
    return None


def parse_number(cell: str, mark: str | None, *, fractional: bool = False) -> float:
    """Read a finite number. Its sign may follow it, as in the charge ``2-``.

    Parameters
    ----------
    mark
        The file's decimal mark. If it is unknown, a point is one and ``1,234`` is refused.
    fractional
        Whether the quantity has decimals, so that a lone mark is unlikely to group thousands.

    Examples
    --------
    >>> parse_number("1.234,5", ","), parse_number("1,234", "."), parse_number("2-", None)
    (1234.5, 1234.0, -2.0)
    """
    cell = cell.strip().replace("\u2212", "-")
    if (mark or ".") not in cell and _EITHER_WAY.fullmatch(cell) and (fractional or not mark):
        raise InputError(
            f"{quoted(cell)} could have a decimal mark or a thousands separator; "
            "save the file with decimal points and no separators"
        )
    if parts := _SPELLINGS[mark or "."].fullmatch(cell):
        sign, whole, decimals, exponent, late_sign = parts.groups("")
        if (whole or decimals) and not (sign and late_sign):
            digits = whole if whole.isdigit() else re.sub(r"\D", "", whole)
            if math.isfinite(value := float(f"{sign}{late_sign}{digits}.{decimals}{exponent}")):
                return value
    elif decimal_mark([cell]):
        usual = "commas" if mark == "," else "points"
        raise InputError(f"{quoted(cell)} does not match the decimal {usual} of the other rows")
    raise InputError(f"{quoted(cell)} is not a finite number")
