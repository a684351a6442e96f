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
from msrecon.formats.notices import notify
from msrecon.formats.numbers import decimal_mark, parse_number
from msrecon.formats.tables.header import SPACES, find_layout, is_filler, split
from msrecon.formats.tables.table import Rows

_SUMMARY = re.compile(r'(?i)"?((grand )?totals?|sum|mean|average):?"?\s*[,;|\t]')
_HEAD_LINES = 2_000
_HEAD_CHARACTERS = 2_000_000


class TextTable:
    """A `Table` in text. NumPy reads the batches of regular lines; the others go cell by cell."""

    def __init__(self, text: Iterable[str], file: str) -> None:
        self.file = file
        self._lines = Lines(text, file)
        head = _take_head(self._lines)
        layout = find_layout(head, file)
        self.names, self.has_header = layout.names, layout.has_header
        self._separator = layout.separator
        self._sample = head[layout.start :]
        self._lines.put_back(self._sample)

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

    def _decimal_mark(self, numbers: Sequence[int]) -> str | None:
        """The masses decide it if they can, and otherwise the other columns."""
        for column in numbers[:3]:
            rows = self._sample_rows()
            if mark := decimal_mark(row[column] for row in rows if len(row) > column):
                return mark
        return None

    def _sample_rows(self) -> Iterator[list[str]]:
        lines = (line for line in self._sample if not is_filler(line))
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
        for line in self._lines:
            number = self._lines.number
            if _SUMMARY.match(line):
                notify(self.file, f"line {number} sums up the table, and is passed over")
            elif not is_filler(line):
                try:
                    cells = self._cells(line, max([*numbers, *labels]))
                    values.append([self._number(cells, c, mark, c == numbers[0]) for c in numbers])
                except InputError as error:
                    raise type(error)(error.cause, file=self.file, line=number) from None
                lines.append(number)
                for column, found in zip(labels, texts, strict=True):
                    found.append(cells[column].strip())
            if self._lines.number >= end:
                break
        return Rows(np.array(lines, np.int64), np.reshape(values, (-1, len(numbers))), texts)

    def _cells(self, line: str, last_needed: int) -> list[str]:
        if self._separator == SPACES:
            cells = split(line, SPACES)
        elif '"' in line:
            cells = self._quoted_cells(line)
        else:
            cells = line.split(self._separator)
        width = len(self.names)
        if any(cell.strip() for cell in cells[width:]):
            raise InputError(
                f"the row has {len(cells)} cells where {width} are expected; "
                "is the separator also used inside numbers?"
            )
        if len(cells) <= last_needed:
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

    def _number(self, cells: list[str], column: int, mark: str | None, is_key: bool) -> float:
        if not cells[column].strip():
            return math.nan
        name = self.names[column]
        try:
            return parse_number(
                cells[column], mark, fractional=is_key and "count" not in name.lower()
            )
        except InputError as error:
            raise InputError(f"in the column {name!r}, {error.cause}") from None


def _take_head(lines: Lines) -> list[str]:
    head, size = [], 0
    for line in islice(lines, _HEAD_LINES):
        head.append(line)
        size += len(line)
        if size > _HEAD_CHARACTERS:
            break
    return head
