"""Multiset tables: a column ``count``, then one column per symbol."""

from __future__ import annotations

from typing import TextIO

import numpy as np

from msrecon import limits
from msrecon._arrays import Bools
from msrecon.errors import InputError, LimitError
from msrecon.formats.atomic import FilePath, atomic_text
from msrecon.formats.notices import notify
from msrecon.formats.quoting import csv_cell, separator_for
from msrecon.formats.tables.columns import columns_of
from msrecon.formats.tables.table import Rows, Table
from msrecon.formats.text import ending
from msrecon.formats.version import check_version
from msrecon.formats.write import check_output, write_table
from msrecon.strings.multiset import Multiset

_ROWS_PER_WRITE = 20_000
_EXACT_FLOATS = 2.0**53


def read_multiset_table(table: Table, count: int) -> Multiset:
    """The multiset of a table whose column `count` holds the counts."""
    symbols = [
        column
        for column, name in enumerate(table.names)
        if len(name) == 1 and (column or name != "#")
    ]
    version = columns_of("version", table.names)
    used = {count, *symbols, *version}
    if unused := [name for column, name in enumerate(table.names) if name and column not in used]:
        notify(table.file, f"a symbol is one character, so these columns are ignored: {unused}")
    counts, compositions, cells = [], [], 0
    for rows in table.rows([count, *symbols], version):
        for stated in {cell for column in rows.labels for cell in column if cell}:
            check_version(stated, file=table.file)
        cells += len(rows.lines) * len(symbols)
        if cells > limits.MAX_MULTISET_CELLS:
            cause = f"it has more cells than the limit of {limits.MAX_MULTISET_CELLS:,}"
            raise LimitError(cause, file=table.file)
        _check_rows(rows, table.file)
        counts.append(rows.numbers[:, 0].astype(np.int64))
        compositions.append(rows.numbers[:, 1:].astype(np.uint16))
    for note in table.notes:
        notify(table.file, note)
    if not cells:
        raise InputError("the table has a header but no compositions", file=table.file)
    try:
        names = tuple(table.names[column] for column in symbols)
        return Multiset(names, np.concatenate(compositions), np.concatenate(counts))
    except InputError as error:
        raise type(error)(error.cause, file=table.file) from None


def _check_rows(rows: Rows, file: str) -> None:
    def refuse(bad: Bools, cause: str, kind: type[InputError] = InputError) -> None:
        if bad.any():
            raise kind(cause, file=file, line=int(rows.lines[np.nonzero(bad)[0][0]]))

    values, longest = rows.numbers, limits.MAX_STRING_LENGTH
    refuse(np.isnan(values), "a cell is empty; write 0 for a symbol that the composition lacks")
    refuse((values < 0) | (np.floor(values) != values), "a cell is negative or not a whole number")
    refuse(values[:, 0] > _EXACT_FLOATS, "the count is larger than any string allows", LimitError)
    too_long = values[:, 1:].sum(axis=1) > longest
    refuse(too_long, f"the composition is longer than the limit of {longest:,}", LimitError)


def write_multiset(path: FilePath, multiset: Multiset) -> None:
    """Write a multiset as CSV, TSV or Parquet, by the ending of `path`."""
    check_output(path, "table")
    if ending(path) == ".parquet":
        import polars as pl

        symbols = dict(zip(multiset.symbols, multiset.compositions.T, strict=True))
        write_table(path, pl.DataFrame({"count": multiset.counts, **symbols}))
        return
    with atomic_text(path) as out:
        print_multiset(out, multiset, separator=separator_for(ending(path)))


def print_multiset(out: TextIO, multiset: Multiset, *, separator: str = "\t") -> None:
    """Write a multiset to an open text stream."""
    out.write(separator.join(["count", *map(csv_cell, multiset.symbols)]) + "\n")
    row = separator.join(["%d"] * (1 + len(multiset.symbols))) + "\n"
    for start in range(0, len(multiset.counts), _ROWS_PER_WRITE):
        part = slice(start, start + _ROWS_PER_WRITE)
        cells = np.column_stack([multiset.counts[part], multiset.compositions[part]])
        out.write(row * len(cells) % tuple(cells.ravel().tolist()))
