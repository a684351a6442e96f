"""Give what a file stores, through the reader of its format. Only that reader is loaded."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING, TypeVar

from msrecon.errors import InputError
from msrecon.formats.detect import Format
from msrecon.formats.notices import notify
from msrecon.formats.reading import ReadOptions
from msrecon.formats.scan import Scan, Unusable
from msrecon.formats.tables.columns import count_column
from msrecon.formats.tables.delimited import TextTable
from msrecon.formats.tables.peak_rows import read_peak_table
from msrecon.formats.tables.table import Table
from msrecon.formats.text import Source, ending

if TYPE_CHECKING:
    from msrecon.strings.multiset import Multiset

Item = TypeVar("Item")

# The module in `spectra`, and its function, which takes the source.
_READERS: dict[Format, str] = {
    "MGF": "mgf.read_mgf",
    "msalign": "msalign.read_msalign",
    "ms2": "ms2.read_ms2",
    "MSP": "msp.read_msp",
    "dta": "dta.read_dta",
    "pkl": "dta.read_pkl",
    "mzML": "mzml.read_mzml",
    "mzXML": "mzxml.read_mzxml",
    "featureXML": "featurexml.read_featurexml",
}
_WHY_EMPTY = {
    "mzML": ", only chromatograms or nothing",
    "MGF": ": no BEGIN IONS, and no list of masses",
    "msalign": ": no BEGIN IONS",
}


def read_stored(source: Source, kind: Format, reading: ReadOptions) -> Iterator[Scan | Multiset]:
    """What a file of this format holds, as stored: at least one item. Any fault is an error."""
    return map(usable, read_past_faults(source, kind, reading))


def usable(item: Item | Unusable) -> Item:
    """The item, unless it stands for a fault, which is raised."""
    if isinstance(item, Unusable):
        raise item.error
    return item


def read_past_faults(
    source: Source, kind: Format, reading: ReadOptions
) -> Iterator[Scan | Multiset | Unusable]:
    """The same, with the faults of single spectra in their places."""
    items = _read(source, kind, reading)
    if reading.precursors:
        from msrecon.formats.spectra.precursors import gather_precursors

        yield gather_precursors(map(usable, items) if kind in _READERS else (), source)
        return
    if (first := next(items, None)) is None:
        cause = f"this {kind} file holds no mass spectra{_WHY_EMPTY.get(kind, '')}"
        raise InputError(cause, file=source.name)
    yield first
    yield from items


def _read(
    source: Source, kind: Format, reading: ReadOptions
) -> Iterator[Scan | Multiset | Unusable]:
    if kind in _READERS:
        if reading.columns:
            notify(source.name, f"this is {kind}, not a table, so the choice of columns is ignored")
        if kind in ("dta", "pkl") and ending(source.name) != f".{kind}":
            notify(source.name, f"it looks like {kind}, so its first line is read as a precursor")
        module, _, function = _READERS[kind].partition(".")
        yield from getattr(import_module(f"msrecon.formats.spectra.{module}"), function)(source)
    elif kind == "table":
        table = TextTable(source.text(), source.name, reading.mass_column, source)
        yield from _read_table(table, source.stem, reading)
    elif kind == "Parquet":
        from msrecon.formats.tables.parquet import ParquetTable

        yield from _read_table(ParquetTable(source), source.stem, reading)
    elif kind == "xlsx":
        from msrecon.formats.tables.xlsx import read_sheets

        for name, sheet in read_sheets(source, reading.mass_column):
            yield from _read_table(sheet, name, reading)
    else:
        cause = "this is a FASTA file of sequences, not masses; see msrecon simulate --fasta"
        raise InputError(cause, file=source.name)


def _read_table(table: Table, name: str, reading: ReadOptions) -> Iterator[Scan | Multiset]:
    count = None if reading.mass_column is not None else count_column(table.names)
    if count is None:
        yield from read_peak_table(table, name, reading)
    else:
        from msrecon.formats.multiset_table import read_multiset_table

        yield read_multiset_table(table, count)
