"""Tables in Excel workbooks. A sheet becomes text, so that it follows the rules of text tables."""

from __future__ import annotations

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any

import openpyxl

from msrecon import limits
from msrecon.errors import InputError, LimitError
from msrecon.formats.notices import first_line, notify
from msrecon.formats.reading import Column
from msrecon.formats.tables.delimited import TextTable
from msrecon.formats.tables.table import NoTableError
from msrecon.formats.text import Source

_CELL = re.compile(rb"""\br=["']([A-Z]{1,3})(\d{1,7})["']""")
# openpyxl has no error of its own for damage. Its XML parsers raise kinds of SyntaxError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError)
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError)
_ROWS_PER_PIECE = 2_000


def read_sheets(source: Source, mass_column: Column | None) -> Iterator[tuple[str, TextTable]]:
    """Each sheet that holds a table, with its name. A line number is a row number."""
    tables, others = 0, []
    with _reading(source):
        _check_size(source)
        book = openpyxl.load_workbook(
            source.stream, read_only=True, data_only=True, keep_links=False
        )
    for sheet in book.worksheets:
        try:
            file = f"{source.name}, sheet {sheet.title!r}"
            table = TextTable(_as_text(sheet, source), file, mass_column)
        except NoTableError as error:
            others.append(error)
            continue
        tables += 1
        yield sheet.title, table
    if not tables:
        raise others[0] if others else InputError("it has no sheets", file=source.name)
    for other in others:
        notify(other.file or source.name, "passed over, as it holds no table of masses")


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and the like
            yield
    except InputError:
        raise
    except (*_DAMAGE, *_MALFORMED) as error:
        cause = (
            f"this is not a readable xlsx workbook ({first_line(error)}); "
            "unpack any other zip archive, and save other spreadsheets as xlsx or CSV"
        )
        raise InputError(cause, file=source.name) from None


def _as_text(sheet: Any, source: Source) -> Iterator[str]:
    sheet.reset_dimensions()  # programs state them wrongly, and rows past them would be lost
    rows, width = sheet.iter_rows(values_only=True), 0
    while True:
        with _reading(source):
            piece = list(islice(rows, _ROWS_PER_PIECE))
        if not piece:
            return
        width = max(width, *map(len, piece))
        cells = ([*map(_cell, row), *[""] * (width - len(row))] for row in piece)
        yield "".join("\t".join(row) + "\n" for row in cells)


def _cell(value: object) -> str:
    """Text stays as it was typed. A number is written so that it has only one reading."""
    if not isinstance(value, float):
        return "" if value is None else re.sub(r'[\t\r\n"]', " ", str(value))
    text = repr(value).removesuffix(".0")
    return f"{text}0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text


def _check_size(source: Source) -> None:
    """Refuse a workbook past the limits before any of it is parsed."""
    with zipfile.ZipFile(source.stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_WORKBOOK_BYTES:
            cause = f"it unpacks to more than the limit of {limits.MAX_WORKBOOK_BYTES:,} bytes"
            raise LimitError(cause, file=source.name)
        for member in archive.infolist():
            with archive.open(member) as part:
                if _cells_spanned(part) > limits.MAX_WORKBOOK_CELLS:
                    cause = (
                        f"a sheet spans more than the limit of {limits.MAX_WORKBOOK_CELLS:,} cells"
                    )
                    raise LimitError(cause, file=source.name)


def _cells_spanned(part: IO[bytes]) -> int:
    rows, letters, tail = 0, set(), b""
    while block := part.read(1 << 20):
        if cells := _CELL.findall(tail + block):
            letters |= {column for column, _ in cells}
            rows = max(rows, *(int(row) for _, row in cells))
        tail = block[-20:]
    columns = (sum((c - 64) * 26**i for i, c in enumerate(name[::-1])) for name in letters)
    return rows * int(max(columns, default=0))
