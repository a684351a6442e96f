"""Peak tables: which columns are read, and how spectra are written as one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TextIO

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.errors import InputError
from msrecon.formats.quoting import csv_cell, from_cell, no_formula, one_line
from msrecon.formats.scan import MassType, Scan, check_peak_count
from msrecon.formats.tables.columns import MASS_TYPES, find_columns, is_negative_mode, only_column
from msrecon.formats.tables.table import Table, unknown_header
from msrecon.formats.version import check_version

_NOT_DECOY = ("", "0", "0.0", "false", "False", "FALSE")
_ROWS_PER_WRITE = 100_000


def read_peak_table(table: Table, name: str, mass_type: MassType | None) -> Iterator[Scan]:
    """The spectra of a table. `mass_type` picks the column, where there is one of that type."""
    kind, columns = _choose_columns(table, mass_type)
    numbers = [role for role in ("mass", "intensity", "charge") if role in columns]
    labels = [role for role in columns if role not in numbers]
    lines, values, texts = _load(table, columns, numbers, labels)
    arrays = {role: _complete(values[:, i], role, lines, table) for i, role in enumerate(numbers)}
    masses, mass_name = values[:, 0], table.names[columns["mass"]]
    for position, (label, rows) in enumerate(_groups(texts, len(lines)), 1):
        heights, charges = arrays.get("intensity"), arrays.get("charge")
        yield Scan(
            file=table.file,
            id=label or name,
            number=int(label) if re.fullmatch(r"[0-9]{1,18}", label) else position,
            values=masses[rows],
            intensities=None if heights is None else heights[rows],
            charges=None if charges is None else charges[rows],
            lines=lines[rows],
            mass_type=kind if table.has_header or charges is None else None,
            negative=kind == "mh" and is_negative_mode(mass_name),
            deconvolved=kind != "mz" and re.search("(?i)mono|deconv", mass_name) is not None,
            columns={
                role: table.names[column] if table.has_header else f"column {column + 1}"
                for role, column in columns.items()
            },
        )


def _choose_columns(table: Table, mass_type: MassType | None) -> tuple[MassType, dict[str, int]]:
    found = find_columns(table.names)
    kinds = [kind for kind in MASS_TYPES if kind in found]
    if not kinds:
        raise unknown_header(table.names, file=table.file)
    kind = mass_type if mass_type in kinds else kinds[0]
    wanted = {"mass": found[kind]} | {r: c for r, c in found.items() if r not in MASS_TYPES}
    if table.has_header and (mass_type or kind) == "neutral":
        wanted.pop("charge", None)
    try:
        return kind, {role: only_column(columns, table.names) for role, columns in wanted.items()}
    except InputError as error:
        raise InputError(error.cause, file=table.file) from None


class _Labels:
    """A text column held as one small number per row."""

    def __init__(self) -> None:
        self.codes: dict[str, int] = {}
        self._parts: list[Ints] = []

    def add(self, cells: Sequence[str]) -> None:
        codes = self.codes
        self._parts.append(np.array([codes.setdefault(c, len(codes)) for c in cells], np.int32))

    def rows(self) -> Ints:
        return np.concatenate(self._parts)


def _load(
    table: Table, columns: dict[str, int], numbers: Sequence[str], labels: Sequence[str]
) -> tuple[Ints, Floats, dict[str, _Labels]]:
    lines, values, count = [], [], 0
    texts = {role: _Labels() for role in labels}
    for rows in table.rows([columns[r] for r in numbers], [columns[r] for r in labels]):
        count += len(rows.lines)
        check_peak_count(count, file=table.file)
        lines.append(rows.lines)
        values.append(rows.numbers)
        for role, cells in zip(labels, rows.labels, strict=True):
            texts[role].add(cells)
    if not count:
        raise InputError("the table has a header but no peaks", file=table.file)
    for stated in filter(None, texts["version"].codes if "version" in texts else ()):
        check_version(stated, file=table.file)
    return np.concatenate(lines), np.concatenate(values), texts


def _complete(values: Floats, role: str, lines: Ints, table: Table) -> Floats | None:
    """A column without gaps. Intensities may be absent as a whole, and any charge may be."""
    empty = np.isnan(values)
    if role != "mass" and empty.all():
        return None
    if role == "charge":
        return np.where(empty, 0.0, values)
    if empty.any():
        cause = f"the {role} is missing; fill it in or remove the row (is the file truncated?)"
        raise InputError(cause, file=table.file, line=int(lines[empty.argmax()]))
    return values


def _groups(texts: dict[str, _Labels], count: int) -> Iterator[tuple[str, Ints]]:
    """The label and the rows of each spectrum, in order of first appearance."""
    rows = np.arange(count)
    if decoys := texts.get("decoy"):
        rows = rows[np.array([cell in _NOT_DECOY for cell in decoys.codes])[decoys.rows()]]
    labels = texts.get("spectrum")
    # A list of identified precursors names a scan in each row, yet is one list of masses.
    if not labels and "scan" in texts and 2 * len(texts["scan"].codes) <= count:
        labels = texts["scan"]
    if not labels:
        yield "", rows
        return
    codes = labels.rows()[rows]
    order = np.argsort(codes, kind="stable")
    ends = np.searchsorted(codes[order], np.arange(1, len(labels.codes)))
    yield from zip(map(from_cell, labels.codes), np.split(rows[order], ends), strict=True)


def write_peak_table(out: TextIO, scans: Sequence[Scan], separator: str) -> None:
    """Write peaks at full precision, with the column ``spectrum_id`` if there are several lists."""
    names = table_columns(scans)
    out.write(separator.join(names) + "\n")
    for scan in scans:
        label = csv_cell(no_formula(one_line(scan.id)))
        tail = f"{separator}{label}\n" if "spectrum_id" in names else "\n"
        arrays = [scan.values] if scan.intensities is None else [scan.values, scan.intensities]
        for start in range(0, len(scan), _ROWS_PER_WRITE):
            cells = [map(repr, array[start : start + _ROWS_PER_WRITE].tolist()) for array in arrays]
            out.write(tail.join(map(separator.join, zip(*cells, strict=True))) + tail)


def table_columns(scans: Sequence[Scan]) -> list[str]:
    """The header under which these peaks are written."""
    with_heights = {scan.intensities is not None for scan in scans}
    if len(with_heights) > 1:
        raise InputError("one table cannot hold spectra both with and without intensities")
    names = ["mz" if scans[0].mass_type == "mz" else "mass"]
    return names + ["intensity"] * with_heights.pop() + ["spectrum_id"] * (len(scans) > 1)
