"""Tables in text: CSV, TSV and plain lists."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, repeat

import numpy as np

from msrecon.errors import InputError
from msrecon.formats.lines import Lines
from msrecon.formats.numbers import decimal_mark, parse_number
from msrecon.formats.reading import Column
from msrecon.formats.tables.bare import bare_list, by_position
from msrecon.formats.tables.cells import SPACES, is_filler, split
from msrecon.formats.tables.columns import position
from msrecon.formats.tables.header import Header, find_header
from msrecon.formats.tables.own_rows import OwnRows
from msrecon.formats.tables.table import NoTableError, Rows, is_gap, is_report
from msrecon.formats.text import Source, ending

_SUMMARY = re.compile(r'(?i)"?((grand )?totals?|sum|mean|average):?"?\s*[,;|\t]')
_HEAD_LINES = 2_000
_HEAD_CHARACTERS = 2_000_000


class TextTable:
    """A `Table` in text. NumPy reads the batches of regular lines; the others go cell by cell."""

    def __init__(
        self,
        text: Iterable[str],
        file: str,
        mass_column: Column | None = None,
        source: Source | None = None,
    ) -> None:
        self.file, self._source = file, source
        self._lines = Lines(text, file)
        head = _take_head(self._lines)
        header = _header(head, file, mass_column)
        self.names, self.has_header = header.names, not header.is_implied
        self.preamble = header.preamble
        self.notes: list[str] = []
        self._separator, self._start = header.separator, header.start
        self._own_rows = OwnRows(header)
        self._short_rows: list[int] = []  # the first and the last line that lack a needed cell
        self._lines.put_back(head[header.start :])
        rows = self._split(head[header.start :])
        self.sample: Sequence[Sequence[str]] = list(filter(OwnRows(header).takes, rows))

    def has_more_rows(self, limit: int) -> bool:
        """Whether there are more rows than this, told without reading them."""
        return self._source is not None and self._source.has_more_lines(limit + self._start)

    def rows(self, numbers: Sequence[int], labels: Sequence[int] = ()) -> Iterator[Rows]:
        """Read these columns as numbers, the masses or counts first, and those as text."""
        mark = self._decimal_mark(numbers)
        while batch := self._lines.batch():
            rows = self._regular_rows(batch, numbers, labels, mark)
            if rows is None:
                end = self._lines.number
                self._lines.put_back(batch)
                rows = self._loose_rows(end, numbers, labels, mark)
            yield rows
        if self._short_rows == [self._lines.number] and self._lines.lacks_last_end:
            cause = "the last row lacks cells that all others have; is the file truncated?"
            raise InputError(cause, file=self.file, line=self._lines.number)
        self.notes += sorted(self._own_rows.notes)

    def _decimal_mark(self, numbers: Sequence[int]) -> str | None:
        """The masses decide it if they can, and otherwise the other columns."""
        for column in numbers[:3]:
            if mark := decimal_mark(row[column] for row in self.sample if len(row) > column):
                return mark
        return None

    def _split(self, head: Sequence[str]) -> Iterator[list[str]]:
        lines = (line for line in head if not is_filler(line))
        if self._separator == SPACES:
            yield from (split(line, SPACES) for line in lines)
        else:
            with suppress(csv.Error):  # it is reported with its line when the row is read
                yield from csv.reader(lines, delimiter=self._separator, skipinitialspace=True)

    def _regular_rows(
        self, batch: list[str], numbers: Sequence[int], labels: Sequence[int], mark: str | None
    ) -> Rows | None:
        """The batch, if every line is a full row of plain finite numbers."""
        text = "\n".join(batch)
        if '"' in text or "#" in text or not text.isascii() or not text.strip():
            return None
        if not self._own_rows.takes_all:
            return None
        if any(_SUMMARY.match(line) for line in batch if line[:1] > "9"):
            return None
        if mark == "," and ("." in text or self._separator == ","):
            return None
        separator = None if self._separator == SPACES else self._separator
        if separator:
            widths = {count + 1 for count in set(map(str.count, batch, repeat(separator)))}
        else:
            widths = set(map(len, map(str.split, batch)))
        if widths != {len(self.names)}:
            return None
        pointed = text.replace(",", ".").split("\n") if mark == "," else batch
        try:
            values = np.loadtxt(pointed, delimiter=separator, usecols=numbers, ndmin=2)
        except ValueError:
            return None
        texts = [[line.split(separator)[column].strip() for line in batch] for column in labels]
        if len(values) != len(batch) or not np.isfinite(values).all():
            return None
        return Rows(np.arange(1 - len(batch), 1) + self._lines.number, values, texts)

    def _loose_rows(
        self, end: int, numbers: Sequence[int], labels: Sequence[int], mark: str | None
    ) -> Rows:
        """The rows that begin on or before the line `end`."""
        lines, values = [], []
        texts: list[list[str]] = [[] for _ in labels]
        has_gaps, last_needed = (
            is_report(self, len(numbers) + len(labels)),
            max([*numbers, *labels]),
        )
        for line in self._lines:
            number = self._lines.number
            try:
                if cells := self._own_cells(line, last_needed):
                    values.append(self._numbers(cells, numbers, mark, has_gaps))
                    lines.append(number)
                    for column, found in zip(labels, texts, strict=True):
                        found.append(cells[column].strip())
            except InputError as error:
                raise type(error)(error.cause, file=self.file, line=number) from None
            if self._lines.number >= end:
                break
        return Rows(np.array(lines, np.int64), np.reshape(values, (-1, len(numbers))), texts)

    def _own_cells(self, line: str, last_needed: int) -> list[str]:
        """The cells of a line, or none if it is no row of this table."""
        if _SUMMARY.match(line):
            self.notes.append(f"line {self._lines.number} sums up the table, and is passed over")
            return []
        if is_filler(line):
            return []
        if self._separator == SPACES:
            cells = split(line, SPACES)
        elif '"' in line:
            cells = self._quoted_cells(line)
        else:
            cells = line.split(self._separator)
        if not self._own_rows.takes(cells):
            return []
        width = len(self.names)
        if any(cell.strip() for cell in cells[width:]):
            raise InputError(
                f"the row has {len(cells)} cells where {width} are expected; "
                "is the separator also used inside numbers?"
            )
        if len(cells) <= last_needed:
            self._short_rows = [*self._short_rows[:1], self._lines.number]
            cells += [""] * (width - len(cells))
        return cells

    def _quoted_cells(self, line: str) -> list[str]:
        """The cells of a row, which goes on in the next lines while a quote is open."""

        def lines() -> Iterator[str]:
            yield line.rstrip(" ")
            yield from islice(self._lines, _HEAD_LINES)

        reader = csv.reader(lines(), delimiter=self._separator, skipinitialspace=True, strict=True)
        try:
            return next(reader)
        except csv.Error as error:
            raise InputError(f"a quoted cell is damaged or never closed ({error})") from None

    def _numbers(
        self, cells: list[str], columns: Sequence[int], mark: str | None, has_gaps: bool
    ) -> list[float]:
        values = []
        for column in columns:
            cell, name = cells[column], self.names[column] or str(column + 1)
            is_mass = column == columns[0] and "count" not in name.lower()
            is_empty = is_gap(cell) if has_gaps else not cell.strip()
            try:
                values.append(
                    math.nan if is_empty else parse_number(cell, mark, fractional=is_mass)
                )
            except InputError as error:
                raise InputError(f"in the column {name!r}, {error.cause}") from None
        return values


def _header(head: Sequence[str], file: str, mass_column: Column | None) -> Header:
    # A name that no line has is refused later, beside the names of the header that there is.
    if header := find_header(head, mass_column) or (mass_column and find_header(head, None)):
        return header
    if (column := position(mass_column)) is not None:
        return by_position(head, file, column)
    try:
        return bare_list(head, file, ending(file))
    except NoTableError as error:
        if mass_column is not None:
            error.cause = f"--mass-column: there is no column {mass_column!r}, and {error.cause}"
        raise


def _take_head(lines: Lines) -> list[str]:
    head, size = [], 0
    for line in islice(lines, _HEAD_LINES):
        head.append(line)
        size += len(line)
        if size > _HEAD_CHARACTERS:
            break
    return head
