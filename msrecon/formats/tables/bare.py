"""The columns of a text table in which no header is recognized."""

from __future__ import annotations

import re
from collections.abc import Sequence

from msrecon.errors import InputError
from msrecon.formats.notices import quoted
from msrecon.formats.numbers import looks_numeric
from msrecon.formats.tables.cells import SPACES, is_filler, split, width
from msrecon.formats.tables.columns import meaning_of, names_other_ion
from msrecon.formats.tables.header import HEADER_WITHIN, TITLE, Header
from msrecon.formats.tables.layouts import names_by_ending, statements
from msrecon.formats.tables.table import NoTableError, unknown_header

_BEGINS_WITH_NUMBER = re.compile(r'[\s"]*[+-]?\.?\d[^\s,;|:/]*([\s,;|]|$)')
_MOST_CHARGES = 100


def bare_list(head: Sequence[str], file: str, ending: str) -> Header:
    """The layout of numbers without a header: mass, then perhaps intensity."""
    filled = _filled(head, file)
    data = [index for index in filled if _BEGINS_WITH_NUMBER.match(head[index])]
    separator = _bare_separator([head[index] for index in data or filled])
    data = [index for index in data if looks_numeric(split(head[index], separator)[0])]
    if not data:
        raise unknown_header(split(head[filled[0]], separator), file=file, line=filled[0] + 1)
    rows = [split(head[index], separator) for index in data[:HEADER_WITHIN]]
    start = _first_row(head, data[0], separator, file)
    if known := names_by_ending(ending):
        return Header(
            separator, [*known, *[""] * len(rows[0])][: len(rows[0])], start, head[:start]
        )
    has_charges = _is_numeric(rows, 2) and all(_is_charge(row[2]) for row in rows if len(row) > 2)
    if len(rows) == 1 and (count := sum(map(looks_numeric, rows[0]))) > 2 and not has_charges:
        raise InputError(
            f"there is no header and the only row holds {count:,} numbers; "
            "give one mass per line, or add a header if they describe one peak",
            file=file,
            line=data[0] + 1,
        )
    if len(rows[0]) > 1 and rows[0][1].strip() and _begin_whole(rows):
        raise InputError(
            "there is no header and the first column holds whole numbers, which may be row "
            "numbers or the front of a number with a comma; add a header such as 'mass', "
            "or give --mass-column",
            file=file,
            line=data[0] + 1,
        )
    names = ["mass", *(["intensity"] * _is_numeric(rows, 1)), *[""] * len(rows[0])][: len(rows[0])]
    if len(names) > 2 and has_charges:
        names[2] = "charge"
    else:
        _refuse_other_ions(head[:start], file)
    return Header(separator, names, start, head[:start], is_implied=True)


def by_position(head: Sequence[str], file: str, column: int) -> Header:
    """The layout of a table whose masses are known to stand in this column."""
    filled = _filled(head, file)
    separator = _bare_separator([head[index] for index in filled])
    above: list[str] = []
    for index in filled:
        cells = split(head[index], separator)
        if column < len(cells) and looks_numeric(cells[column]):
            is_header = len(above) == len(cells)
            names = [name.strip() for name in above] if is_header else [""] * len(cells)
            if (
                not is_header
                and column + 1 == width(cells) - 1
                and _is_numeric([cells], column + 1)
            ):
                names[column + 1] = "intensity"
            return Header(separator, names, index, head[:index], is_implied=not is_header)
        above = cells
    raise NoTableError(f"--mass-column: there are no numbers in column {column + 1}", file=file)


def _refuse_other_ions(above: Sequence[str], file: str) -> None:
    """A header such as ``[M+2H]2+`` would pass for a title, and its values for neutral masses."""
    for line, text in [(at, text) for at, text in enumerate(above, 1) if text.strip()][-1:]:
        ions = [cell.strip() for cell in re.split(r"[,;|\t]", text) if names_other_ion(cell)]
        if ions and not re.search(r"\d\.\d", text):  # or it is a setting, such as a precursor
            raise InputError(
                f"{quoted(ions[0])} names ions other than MH+ or [M-H]-; if protons alone charge "
                "them, name the column 'm/z' and add a column 'charge', and if not, convert "
                "them to neutral masses under the name 'mass'",
                file=file,
                line=line,
            )


def _begin_whole(rows: Sequence[Sequence[str]]) -> bool:
    """Whether rows begin with numbers that have no decimals, or count up from 0.0 or 1.0."""
    firsts = [row[0].strip() for row in rows]
    counted = [re.sub(r"[.,]0+$", "", cell) for cell in firsts]
    is_count = any(counted == [str(n + at) for n in range(len(rows))] for at in (0, 1))
    return is_count or all(map(str.isdigit, firsts))


def _filled(head: Sequence[str], file: str) -> list[int]:
    if filled := [index for index, line in enumerate(head) if not is_filler(line)]:
        return filled
    raise NoTableError("it is empty", file=file)


def _bare_separator(lines: Sequence[str]) -> str:
    sample = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines[-20:]]
    for separator in "\t;|":
        if 2 * sum(separator in line for line in sample) > len(sample):
            return separator
    if any(re.search(r"[^, ] +[^, ]", line) and not re.search(r"\.\d*,", line) for line in sample):
        return SPACES
    return "," if any("," in line for line in sample) else SPACES


def _first_row(head: Sequence[str], first: int, separator: str, file: str) -> int:
    """Pass over titles, but not over a header of unknown names or a damaged first row."""
    row = split(head[first], separator)
    lines = [index for index in range(first) if head[index].strip(' \t,;|"`')]
    titles = [index for index in lines if not is_filler(head[index])]
    for index in {*lines[-1:], *titles[-1:]}:
        is_comment = index not in titles
        cells = split(head[index].lstrip("# ") if is_comment else head[index], separator) or [""]
        is_aligned = len(cells) == len(row) > 1
        if not is_comment and (looks_numeric(cells[0]) or (is_aligned and _is_damaged_row(cells))):
            return index
        has_names = any(map(meaning_of, cells)) or not is_comment
        is_header = width(cells) > 1 and is_aligned and has_names and not TITLE.search(head[index])
        stated = statements([head[index]]).keys()
        is_title = separator == SPACES and ("average" in stated or meaning_of(head[index]))
        if (is_header and not is_title) or stated == {"mentions_other"}:
            raise unknown_header(cells, file=file, line=index + 1)
    return first


def _is_damaged_row(cells: Sequence[str]) -> bool:
    is_title = cells[0].isalpha() and cells[0].lower() not in ("na", "null", "none")
    return not is_title and all(looks_numeric(cell) for cell in cells[1:])


def _is_numeric(rows: Sequence[Sequence[str]], column: int) -> bool:
    return any(len(row) > column and looks_numeric(row[column]) for row in rows)


def _is_charge(cell: str) -> bool:
    digits = re.fullmatch(r"[+-]?(\d{1,3})(?:[.,]0+)?[+-]?", cell.strip())
    return not cell.strip() or (digits is not None and int(digits[1]) <= _MOST_CHARGES)
