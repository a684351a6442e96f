"""What the readers of text tables, workbooks and Parquet files have in common."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from msrecon._arrays import Floats, Ints
from msrecon.errors import InputError
from msrecon.formats.tables.columns import columns_of

_GAPS = {"", "-", "?", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "n. def."}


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
    preamble
        The lines above the header or the first row.
    sample
        The cells of the first rows, as text.
    notes
        What was passed over, once the rows have been read.
    """

    file: str
    names: Sequence[str]
    has_header: bool
    preamble: Sequence[str]
    sample: Sequence[Sequence[str]]
    notes: list[str]

    def has_more_rows(self, limit: int) -> bool:
        """Whether there are more rows than this, told without reading them."""

    def rows(self, numbers: Sequence[int], labels: Sequence[int] = ()) -> Iterator[Rows]:
        """Read these columns as numbers, the masses or counts first, and those as text."""


class NoTableError(InputError):
    """Neither a known header nor a bare list of numbers was found."""


def is_gap(cell: str) -> bool:
    """Whether a cell is empty, or holds a word for that or a spreadsheet's error value."""
    text = cell.strip().lower()
    return text in _GAPS or (text.startswith("#") and text.endswith(("!", "?")))


def is_report(table: Table, used: int) -> bool:
    """Whether a table has more columns than are read, so that not every row need be a full peak.

    In a plain list of peaks, a missing mass or a word among the numbers can only be damage.
    """
    return table.has_header and sum(map(bool, table.names)) > used


def listed(names: Sequence[str], most: int = 12) -> str:
    """Some columns' names, for a message."""
    return ", ".join(repr(name[:30]) for name in names[:most]) + ", ..." * (len(names) > most)


def unknown_header(names: Sequence[str], *, file: str, line: int | None = None) -> NoTableError:
    """The error for a header that names no masses."""
    averages = listed([names[column] for column in columns_of("average", names)])
    return NoTableError(
        f"none of the columns {listed(names)} is known to hold monoisotopic masses"
        + f" ({averages} holds average masses, which cannot be used)" * bool(averages)
        + "; choose one with --mass-column, or name it 'mass', 'MH+' or 'm/z' "
        "(a multiset has 'count' and one column per symbol)",
        file=file,
        line=line,
    )
