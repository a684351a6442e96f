"""What the readers of text tables, workbooks and Parquet files have in common."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from msrecon._arrays import Floats, Ints
from msrecon.errors import InputError


@dataclass(frozen=True, eq=False)
class Rows:
    """Consecutive rows of some columns. An empty cell is NaN among `numbers`."""

    lines: Ints
    numbers: Floats
    labels: list[list[str]]


class Table(Protocol):
    """Named columns, to be read once.

    Attributes
    ----------
    file
        The name for messages.
    has_header
        If not, `names` are those that a bare list implies.
    """

    file: str
    names: Sequence[str]
    has_header: bool

    def rows(self, numbers: Sequence[int], labels: Sequence[int] = ()) -> Iterator[Rows]:
        """Read these columns as numbers, the masses or counts first, and those as text."""


class NoTableError(InputError):
    """Neither a known header nor a bare list of numbers was found."""


def unknown_header(names: Sequence[str], *, file: str, line: int | None = None) -> NoTableError:
    """The error for a header that names no masses."""
    shown = ", ".join(repr(name[:30]) for name in names[:8]) + ", ..." * (len(names) > 8)
    return NoTableError(
        f"none of the columns {shown} is known to hold monoisotopic masses; name one 'mass', "
        "'MH+' or 'm/z' (a multiset has 'count' and one column per symbol)",
        file=file,
        line=line,
    )
