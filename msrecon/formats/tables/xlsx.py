"""Tables in Excel workbooks. A sheet becomes text, so that it follows the rules of text tables."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

import fastexcel

from msrecon import limits
from msrecon.errors import InputError, LimitError
from msrecon.formats.notices import first_line, notify
from msrecon.formats.tables.delimited import TextTable
from msrecon.formats.tables.table import NoTableError
from msrecon.formats.text import Source

_CELL = re.compile(rb"""\br=["']([A-Z]{1,3})(\d{1,7})["']""")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, fastexcel.FastExcelError)


def read_sheets(source: Source) -> Iterator[tuple[str, TextTable]]:
    """Each sheet that holds a table, with its name. A line number is a row number."""
    tables, others = 0, []
    try:
        _check_size(source)
        book = fastexcel.read_excel(b"".join(source.blocks()))
        for name in book.sheet_names:
            try:
                table = TextTable(_as_text(book, name), f"{source.name}, sheet {name!r}")
            except NoTableError as error:
                others.append(error)
                continue
            tables += 1
            yield name, table
    except _DAMAGE as error:
        cause = f"this is not a readable xlsx workbook ({first_line(error)})"
        raise InputError(cause, file=source.name) from None
    if not tables:
        raise others[0] if others else InputError("it has no sheets", file=source.name)
    for other in others:
        notify(other.file or source.name, "passed over, as it holds no table of masses")


def _as_text(book: fastexcel.ExcelReader, name: str) -> Iterator[str]:
    # fastexcel rounds numbers that it turns into text, so the sheet is loaded in both ways.
    texts = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
    numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    for text_row, number_row in zip(texts.iter_rows(), numbers.iter_rows(), strict=True):
        yield "\t".join(map(_cell, text_row, number_row)) + "\n"


def _cell(text: str | None, number: float | None) -> str:
    if text is None or number is None or text in ("true", "false"):
        return re.sub(r'[\t\r\n"]', " ", text or "")
    # With an exponent, 1.234 cannot be taken for a number with a thousands separator.
    return str(int(number)) if number.is_integer() else f"{number:.17e}"


def _check_size(source: Source) -> None:
    """Refuse what fastexcel would need too much memory for: it holds a sheet's whole rectangle."""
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
