"""Tell a file's format, by its content first and its ending second, and read what it stores."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from msrecon.errors import InputError
from msrecon.formats.scan import MassType, Scan
from msrecon.formats.tables.columns import count_column
from msrecon.formats.tables.delimited import TextTable
from msrecon.formats.tables.peaks import read_peak_table
from msrecon.formats.tables.table import Table
from msrecon.formats.text import Source, ending

if TYPE_CHECKING:
    from msrecon.strings.multiset import Multiset

Format = Literal["table", "Parquet", "xlsx", "MGF", "msalign", "mzML", "mzXML", "FASTA"]

_MSALIGN_KEYS = re.compile(r"(?m)^(PRECURSOR_MASS|MS_ONE_ID|FRACTION_ID|SPECTRUM_ID)=|^#TopFD")
_BY_ENDING: dict[str, Format] = {
    ".mgf": "MGF",
    ".msalign": "msalign",
    **dict.fromkeys([".fasta", ".fa", ".faa", ".fas"], "FASTA"),
}


def detect_format(source: Source) -> Format:
    """The format of an open input."""
    start = next(source.blocks(), b"")
    if start.startswith(b"PAR1"):
        return "Parquet"
    if start.startswith(b"PK\x03\x04"):
        return "xlsx"
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old or encrypted Office file; save it as xlsx or CSV"
        raise InputError(cause, file=source.name)
    head = next(source.text()).lstrip()
    named = _BY_ENDING.get(ending(source.name))
    if not start:
        raise InputError("it is empty", file=source.name)
    if re.match(r"<[?!A-Za-z]", head):
        return _xml_format(head, source.name)
    if re.search(r"(?im)^[ \t]*BEGIN[ \t]+IONS", head):
        if named in ("MGF", "msalign"):
            return named
        return "msalign" if _MSALIGN_KEYS.search(head) and "PEPMASS=" not in head else "MGF"
    return "FASTA" if head.startswith(">") else named or "table"


def _xml_format(head: str, file: str) -> Format:
    if root := re.search(r"<(?:\w+:)?(mzML|mzXML)[\s>]", head):
        return "mzML" if root[1] == "mzML" else "mzXML"
    raise InputError("this is XML or HTML, but neither mzML nor mzXML", file=file)


def read_stored(
    source: Source, kind: Format, mass_type: MassType | None
) -> Iterator[Scan | Multiset]:
    """What a file of this format holds, as stored: at least one item."""
    items = _read(source, kind, mass_type)
    if (first := next(items, None)) is None:
        why = {"mzML": ", only chromatograms or nothing", "mzXML": ""}.get(kind, ": no BEGIN IONS")
        raise InputError(f"this {kind} file holds no mass spectra{why}", file=source.name)
    yield first
    yield from items


def _read(source: Source, kind: Format, mass_type: MassType | None) -> Iterator[Scan | Multiset]:
    """Each reader is loaded only for its own format."""
    if kind == "table":
        yield from _read_table(TextTable(source.text(), source.name), source.stem, mass_type)
    elif kind == "Parquet":
        from msrecon.formats.tables.parquet import ParquetTable

        yield from _read_table(ParquetTable(source), source.stem, mass_type)
    elif kind == "xlsx":
        from msrecon.formats.tables.xlsx import read_sheets

        for name, sheet in read_sheets(source):
            yield from _read_table(sheet, name, mass_type)
    elif kind == "MGF":
        from msrecon.formats.spectra.mgf import read_mgf

        yield from read_mgf(source)
    elif kind == "msalign":
        from msrecon.formats.spectra.msalign import read_msalign

        yield from read_msalign(source)
    elif kind == "mzML":
        from msrecon.formats.spectra.mzml import read_mzml

        yield from read_mzml(source)
    elif kind == "mzXML":
        from msrecon.formats.spectra.mzxml import read_mzxml

        yield from read_mzxml(source)
    else:
        cause = "this is a FASTA file of sequences, not masses; give it to simulate with --fasta"
        raise InputError(cause, file=source.name)


def _read_table(table: Table, name: str, mass_type: MassType | None) -> Iterator[Scan | Multiset]:
    count = count_column(table.names)
    if count is None:
        yield from read_peak_table(table, name, mass_type)
    else:
        from msrecon.formats.multiset import read_multiset_table

        yield read_multiset_table(table, count)
