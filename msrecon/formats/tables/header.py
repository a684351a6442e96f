"""Find the separator, the header and the first row of data at the top of a text table."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msrecon.formats.numbers import looks_numeric
from msrecon.formats.reading import Column
from msrecon.formats.tables.cells import SPACES, is_filler, split, width
from msrecon.formats.tables.columns import columns_of, key_columns, meaning_of, meanings

HEADER_WITHIN = 500  # lines
TITLE = re.compile(r"(?i)\b(lists?|table|spectrum|spectra|export|data|results|\d+)\b")
_ONLY_NUMBERS = re.compile(r'(?=.*\d)[\d\s.,;|"eE+-]+')
_UNIT = re.compile(r"(?i)[\[(].*[\])]|da|daltons?|u|amu|th|m/z|g/mol|units?|n|-")
_TELLING_UNIT = re.compile(r"(?i)m/z|\bth\b|kda|\bm ?\+? ?h\b")
_SECTION = re.compile(r'"?#([A-Z_]{3,})"?[\t ,;|]')
_SEPARATORS = "\t;,|"
_ROWS_COMPARED = 20


@dataclass(frozen=True)
class Header:
    """How a text table begins.

    Attributes
    ----------
    start
        The index of the first line below the header.
    is_implied
        Whether the names are only those that a bare list implies.
    section
        The word with which its rows begin, in a file that holds several tables.
    """

    separator: str
    names: Sequence[str]
    start: int
    preamble: Sequence[str]
    is_implied: bool = False
    section: str = ""


def find_header(head: Sequence[str], mass_column: Column | None) -> Header | None:
    """The best reading of any line as the header: with numbers below, and the most known names."""
    best, best_rank, best_depth = None, (False, 0), 0
    for line, fits, header in _headers(head, mass_column):
        rank = fits, len({one.role for one in meanings(header.names)[0].values()})
        depth = len(line) - len(line.lstrip(_SEPARATORS + '"'))
        is_nested = best_rank[0] and depth > best_depth
        if not best or (rank > best_rank and not is_nested):
            best, best_rank, best_depth = header, rank, depth
    return best


def _headers(head: Sequence[str], mass_column: Column | None) -> Iterator[tuple[str, bool, Header]]:
    filled = [index for index, line in enumerate(head) if not is_filler(line)]
    sections, numeric_run = _sections(head), 0
    for index, line in enumerate(head[:HEADER_WITHIN]):
        numeric_run = numeric_run + 1 if _ONLY_NUMBERS.fullmatch(line) else 0
        if numeric_run == 3:
            return
        for separator, names in _readings(line):
            if not key_columns(names, mass_column):
                continue
            if index in sections:
                yield line, True, Header(separator, names, index + 1, (), section=sections[index])
                continue
            below = filled[bisect_right(filled, index) :][:_ROWS_COMPARED]
            rows = [split(head[later], separator) for later in below]
            start = index + 1
            if rows and _is_units_row(rows[0], names, mass_column):
                names, start = _with_units(names, rows.pop(0)), below.pop(0) + 1
            names = _aligned(names, rows, separator, [head[later] for later in below])
            keys = key_columns(names, mass_column)
            if not keys or _is_setting(names) or _is_title(line, names, separator, rows[:1]):
                continue
            fits = any(looks_numeric(row[k]) for row in rows[:1] for k in keys if k < len(row))
            comments = head[start : below[0]] if below else ()
            yield line, fits, Header(separator, names, start, [*head[:index], *comments])


def _sections(head: Sequence[str]) -> dict[int, str]:
    """The lines such as ``#FEATURE rt mz``, which head the rows that begin with the same word."""
    found = {i: match[1] for i, line in enumerate(head) if (match := _SECTION.match(line))}
    starts = {match[1] for line in head if (match := _SECTION.match("#" + line.lstrip('"')))}
    return found if starts & set(found.values()) else {}


def _readings(line: str) -> Iterator[tuple[str, list[str]]]:
    """The names in a line, under each separator that it may have."""
    for separator in _SEPARATORS:
        if separator in line:
            yield separator, [n if len(n) == 1 else n.strip() for n in split(line, separator)]
    if not re.search(f"[{_SEPARATORS}]", line):
        yield "\t", [line.strip().strip('"')]  # one column, so a comma is part of a number
    yield SPACES, re.split(r"\s{2,}|\t", line.strip())
    # Words are names, unless they make one name together, or a setting as in "masses: average".
    if "\t" not in line and not meaning_of(line) and not re.search("[:=] ", line):
        yield SPACES, split(re.sub(r" +(?=\(|\[(?![Mm]))", "", line), SPACES)


def _aligned(
    names: Sequence[str], rows: Sequence[Sequence[str]], separator: str, lines: Sequence[str]
) -> list[str]:
    """A name for each column of the rows.

    A lone ``#`` either heads the rows' numbers or makes the line a comment, and R leaves the
    column of the rows' names without a name.
    """
    is_marked = names[0] == "#"
    rest = list(names[1:]) if is_marked else [re.sub(r"^#+\s*", "", names[0]), *names[1:]]
    firsts = [row[0].strip() for row in rows if row]
    if is_marked and rows and max(map(width, rows)) > width(rest):
        return list(names)
    if not firsts or any(looks_numeric(cell) and not cell.isdecimal() for cell in firsts):
        return rest
    if is_marked:
        return list(names) if max(map(len, rows)) > width(rest) else rest
    is_wider = min(map(len, rows)) > len(rest) and max(map(width, rows)) == len(rest) + 1
    # With commas, whole numbers in front may as well be part of the number that follows.
    is_counting = firsts in ([str(n + start) for n in range(len(firsts))] for start in (0, 1))
    may_be_front = separator == "," and all(line[:1].isdecimal() for line in lines)
    if may_be_front and (not is_counting or all(re.match(r"\d+,\d{3}\b", x) for x in lines)):
        return rest
    return ["#", *rest] if is_wider and len(set(firsts)) == len(firsts) else rest


def _is_units_row(cells: Sequence[str], names: Sequence[str], mass_column: Column | None) -> bool:
    units = [cells[key].strip() for key in key_columns(names, mass_column) if key < len(cells)]
    return any(map(_UNIT.fullmatch, units)) and not any(map(looks_numeric, cells))


def _with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    """Names with those units that change their meaning, as m/z does under "Mass"."""
    neutral = columns_of("neutral", names)
    return [
        f"{name} {unit}" if _TELLING_UNIT.search(unit) and at in neutral else name
        for at, (name, unit) in enumerate(zip(names, [*units, *[""] * len(names)], strict=False))
    ]


def _is_title(
    line: str, names: Sequence[str], separator: str, rows: Sequence[Sequence[str]]
) -> bool:
    """Whether a line is a title or a comment that only happens to mention masses."""
    if separator == SPACES and TITLE.fullmatch(names[-1]) and len(names[-1]) > 1:
        return True
    below = rows[0][0].split() if rows and rows[0] and len(names) == 1 else []
    if len(below) > 1 and all(map(looks_numeric, below)) and not below[0].isdecimal():
        return True  # one name over several columns, and not over 1 293,5
    must_match = separator == SPACES or line.startswith("#") or len(names) == 1
    return must_match and any(width(row) > len(names) or width(names) > len(row) for row in rows)


def _is_setting(names: Sequence[str]) -> bool:
    """Whether a line is like ``Mass, 16951.5``, and not a header."""
    others = [name for name in names if name][1:]
    return any(len(name) > 1 for name in others) and all(map(looks_numeric, others))
