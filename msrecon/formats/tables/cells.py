"""The cells of a line of text, and the lines that have none."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence

SPACES = " "
_FILLER = re.compile(r"""(?:[\s,;|]|""(?!"))*$|\s*(?:```|#(?!N/A|[A-Z/0]+[!?]|#+(?:[,;\t])))""")


def is_filler(line: str) -> bool:
    """Whether a line is empty, a row of bare separators, a comment or a code fence."""
    return _FILLER.match(line) is not None


def split(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    if separator == SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^ \t]+', line)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def indent(cells: Sequence[str]) -> int:
    """The number of empty cells with which a row begins."""
    return next((column for column, cell in enumerate(cells) if cell.strip()), len(cells))


def width(cells: Sequence[str]) -> int:
    """The number of cells without the empty ones at the end."""
    return len(cells) - indent(cells[::-1])
