"""Find the separator, the header and the first row of data at the top of a text table."""

from __future__ import annotations

import csv
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msrecon.errors import InputError
from msrecon.formats.numbers import looks_numeric
from msrecon.formats.tables.columns import find_columns, key_column
from msrecon.formats.tables.table import NoTableError, unknown_header

SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_HEADER_WITHIN = 500  # lines
_FILLER = re.compile(r"""(?:[\s,;|]|""(?!"))*$|\s*(?:```|#(?!N/A|[A-Z/0]+[!?]|#+(?:[,;\t])))""")
_TITLE = re.compile(r"(?i)\b(lists?|table|spectrum|spectra|export|data|results|\d+)\b")
_ONLY_NUMBERS = re.compile(r'(?=.*\d)[\d\s.,;|"eE+-]+')
_BEGINS_WITH_NUMBER = re.compile(r'[\s"]*[+-]?\.?\d[^\s,;|:/]*([\s,;|]|$)')
_UNIT = re.compile(r"(?i)[\[(].*[\])]|da|daltons?|u|amu|th|m/z|g/mol|units?|n|-")
_NOT_PLAIN_MASS = re.compile(r"(?i)m/z|\bmz\b|\bm ?[+-]? ?h\b|average|\bavg\b|\bkda\b")
_MOST_CHARGES = 100


@dataclass(frozen=True)
class Layout:
    """How a text table is laid out. `start` is the index of the first line below the header."""

    separator: str
    names: Sequence[str]
    start: int
    has_header: bool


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


def find_layout(head: Sequence[str], file: str) -> Layout:
    """Work out the layout from the first lines of a table."""
    filled = [index for index, line in enumerate(head) if not is_filler(line)]
    best = max(_headers(head, filled), key=lambda found: found[0], default=None)
    return best[1] if best else _bare_list(head, filled, file)


def _headers(
    head: Sequence[str], filled: Sequence[int]
) -> Iterator[tuple[tuple[bool, int], Layout]]:
    """Each way to read a line as the header, with a rank: are numbers below, are names known."""
    numeric_run = 0
    for index, line in enumerate(head[:_HEADER_WITHIN]):
        numeric_run = numeric_run + 1 if _ONLY_NUMBERS.fullmatch(line) else 0
        if numeric_run == 3:
            return
        below = filled[bisect_right(filled, index) :][:2]
        for separator, names in _readings(re.sub(r"^#\s*", "", line)):
            key = key_column(names)
            if key is None or _is_setting(names):
                continue
            rows = [split(head[later], separator) for later in below]
            has_units = bool(rows) and _is_units_row(rows[0], key)
            first = rows[has_units] if len(rows) > has_units else []
            if _is_title(line, names, separator, first):
                continue
            fits = len(first) > key and looks_numeric(first[key])
            start = below[0] + 1 if has_units else index + 1
            yield (fits, len(find_columns(names))), Layout(separator, names, start, True)


def _is_units_row(cells: Sequence[str], key: int) -> bool:
    unit = cells[key].strip() if len(cells) > key else ""
    return _UNIT.fullmatch(unit) is not None and not any(map(looks_numeric, cells))


def _is_title(line: str, names: Sequence[str], separator: str, row: Sequence[str]) -> bool:
    """Whether a line is a title or a comment that only happens to mention masses."""
    if separator == SPACES and _TITLE.fullmatch(names[-1]) and len(names[-1]) > 1:
        return True
    must_match = separator == SPACES or line.startswith("#") or len(names) == 1
    return must_match and bool(row) and len(row) != len(names)


def _readings(line: str) -> Iterator[tuple[str, list[str]]]:
    """The names in a line, under each separator that it may have."""
    for separator in _SEPARATORS[:-1]:
        if separator in line:
            yield separator, [n if len(n) == 1 else n.strip() for n in split(line, separator)]
    if not re.search("[\t;,|]", line):
        yield "\t", [line.strip().strip('"')]  # one column, so a comma is part of a number
    yield SPACES, re.split(r"\s{2,}|\t", line.strip())
    yield SPACES, split(re.sub(r" +(?=\(|\[(?![Mm]))", "", line), SPACES)


def _is_setting(names: Sequence[str]) -> bool:
    """Whether a line is like ``Mass, 16951.5``, and not a header."""
    others = [name for name in names if name][1:]
    return any(len(name) > 1 for name in others) and all(map(looks_numeric, others))


def _bare_list(head: Sequence[str], filled: Sequence[int], file: str) -> Layout:
    """The layout of numbers without a header: mass, then perhaps intensity."""
    if not filled:
        raise NoTableError("it is empty", file=file)
    data = [index for index in filled if _BEGINS_WITH_NUMBER.match(head[index])]
    separator = _bare_separator([head[index] for index in data or filled])
    data = [index for index in data if looks_numeric(split(head[index], separator)[0])]
    if not data:
        raise unknown_header(split(head[filled[0]], separator), file=file, line=filled[0] + 1)
    rows = [split(head[index], separator) for index in data[:_HEADER_WITHIN]]
    start = _first_row(head, [index for index in filled if index <= data[0]], separator, file)
    if len(rows[0]) > 1 and rows[0][1].strip() and all(row[0].strip().isdigit() for row in rows):
        raise InputError(
            "there is no header and the first column holds whole numbers, which may be row "
            "numbers or the front of a number with a comma; add a header such as 'mass'",
            file=file,
            line=data[0] + 1,
        )
    names = ["mass", *(["intensity"] * _is_numeric(rows, 1)), *[""] * len(rows[0])][: len(rows[0])]
    if (
        len(names) > 2
        and _is_numeric(rows, 2)
        and all(_is_charge(row[2]) for row in rows if len(row) > 2)
    ):
        names[2] = "charge"
    return Layout(separator, names, start, False)


def _bare_separator(lines: Sequence[str]) -> str:
    sample = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines[-20:]]
    for separator in "\t;|":
        if 2 * sum(separator in line for line in sample) > len(sample):
            return separator
    if any(re.search(r"[^, ] +[^, ]", line) and not re.search(r"\.\d*,", line) for line in sample):
        return SPACES
    return "," if any("," in line for line in sample) else SPACES


def _first_row(head: Sequence[str], upto_data: Sequence[int], separator: str, file: str) -> int:
    """Pass over titles, but not over a header of unknown names or a damaged first row."""
    *above, first = upto_data
    if not above:
        return first
    line = head[above[-1]]
    cells, row = split(line, separator), split(head[first], separator)
    if looks_numeric(cells[0]) or (len(cells) == len(row) > 1 and _is_damaged_row(cells)):
        return above[-1]
    named = sum(bool(cell.strip()) for cell in cells)
    is_header = named > 1 and len(cells) == len(row) and not _TITLE.search(line)
    if is_header or _NOT_PLAIN_MASS.search(line):
        raise unknown_header(cells, file=file, line=above[-1] + 1)
    return first


def _is_damaged_row(cells: Sequence[str]) -> bool:
    is_title = cells[0].isalpha() and cells[0].lower() not in ("na", "null", "none")
    return not is_title and all(looks_numeric(cell) for cell in cells[1:])


def _is_numeric(rows: Sequence[Sequence[str]], column: int) -> bool:
    return any(len(row) > column and looks_numeric(row[column]) for row in rows)


def _is_charge(cell: str) -> bool:
    digits = re.fullmatch(r"[+-]?(\d{1,3})(?:[.,]0+)?[+-]?", cell.strip())
    return not cell.strip() or (digits is not None and int(digits[1]) <= _MOST_CHARGES)
