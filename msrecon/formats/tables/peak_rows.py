"""Peak tables: which rows are peaks, and which spectrum each belongs to."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from msrecon import limits
from msrecon._arrays import Bools, Floats, Ints
from msrecon.errors import InputError
from msrecon.formats.notices import quoted
from msrecon.formats.quoting import from_cell
from msrecon.formats.reading import ReadOptions
from msrecon.formats.scan import Scan, check_peak_count, fill_intensities
from msrecon.formats.tables.choice import choose_columns
from msrecon.formats.tables.columns import is_negative_mode
from msrecon.formats.tables.table import Table, is_gap, is_report
from msrecon.formats.version import check_version

_NUMBERS = ("mass", "intensity", "charge")
_NO = ("0", "0.0", "false", "f", "no", "n")
_PROTONATED = re.compile(r"[\[(]?m? ?[+-] ?[0-9]*h[\])]? ?[0-9]*[+-]*[0-9]*|[0-9]+x\(?[+-]h\)?")
_NEGATIVE = re.compile(r"^neg|^-|- ?[0-9]*h")
_ISOTOPE_NUMBER = re.compile(r"(?i)\[?(?:[MA] ?\+? ?|\+)?([0-9]{1,3})(?:\.0)?\]?")


def read_peak_table(table: Table, name: str, reading: ReadOptions) -> Iterator[Scan]:
    """The spectra of a table."""
    if table.has_more_rows(limits.MAX_FILE_PEAKS):
        check_peak_count(limits.MAX_FILE_PEAKS + 1, file=table.file)
    choice = choose_columns(table, reading)
    lines, arrays, labels = _load(table, choice.columns)
    notes = [*choice.notes, *table.notes]
    rows = _peak_rows(table, lines, arrays, labels, notes)
    mass_name, stated = table.names[choice.columns["mass"]], choice.stated
    is_negative = "negative" in stated or (choice.mass_type == "mh" and is_negative_mode(mass_name))
    if "negative" in stated and reading.mass_type != "neutral":
        are_ions = (reading.mass_type or choice.mass_type) != "neutral"
        how = "the ions are read as negative" if are_ions else "the masses are read as neutral"
        notes.append(f"{how}, under {quoted(stated['negative'])}")
    intensities = arrays.get("intensity")
    charges = _charges(arrays.get("charge"), labels)
    for position, (label, level, part) in enumerate(_spectra(labels, rows, notes), 1):
        heights, gaps = fill_intensities(None if intensities is None else intensities[part])
        yield Scan(
            file=table.file,
            id=label or name,
            number=int(label) if re.fullmatch(r"[0-9]{1,18}", label) else position,
            values=arrays["mass"][part],
            intensities=heights,
            charges=None if charges is None else charges[part],
            lines=lines[part],
            mass_type=choice.mass_type,
            is_type_assumed=choice.is_assumed,
            average=stated.get("average"),
            negative=is_negative,
            level=level,
            centroided=False if "profile" in stated else None,
            deconvolved=choice.mass_type != "mz" and bool(re.search("(?i)mono|deconv", mass_name)),
            columns={
                role: table.names[column] if table.has_header else f"column {column + 1}"
                for role, column in choice.columns.items()
            },
            notes=(*notes, *gaps),
        )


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

    def where(self, test: Callable[[str], bool]) -> Bools:
        """Which rows have a text that passes, in lower case."""
        return np.array([test(text.lower()) for text in self.codes], bool)[self.rows()]


def _load(
    table: Table, columns: dict[str, int]
) -> tuple[Ints, dict[str, Floats], dict[str, _Labels]]:
    numbers = [role for role in _NUMBERS if role in columns]
    labels = {role: _Labels() for role in columns if role not in numbers}
    lines, values, count = [], [], 0
    for rows in table.rows([columns[r] for r in numbers], [columns[r] for r in labels]):
        count += len(rows.lines)
        check_peak_count(count, file=table.file)
        lines.append(rows.lines)
        values.append(rows.numbers)
        for found, cells in zip(labels.values(), rows.labels, strict=True):
            found.add(cells)
    if not count:
        raise InputError("the table has a header but no peaks", file=table.file)
    for stated in filter(None, labels["version"].codes if "version" in labels else ()):
        check_version(stated, file=table.file)
    return np.concatenate(lines), dict(zip(numbers, np.concatenate(values).T, strict=True)), labels


def _peak_rows(
    table: Table,
    lines: Ints,
    arrays: dict[str, Floats],
    labels: dict[str, _Labels],
    notes: list[str],
) -> Ints:
    """The rows that hold a peak of their own. `notes` is told of the others."""
    empty = np.isnan(arrays["mass"])
    if empty.all() or (empty.any() and not is_report(table, len(arrays) + len(labels))):
        cause = "the mass is missing; fill it in or remove the row (is the file truncated?)"
        raise InputError(cause, file=table.file, line=int(lines[empty.argmax()]))
    others = {"without a mass": empty}
    if "decoy" in labels:
        targets = (*_NO, "target", "t")
        others["marked as decoys"] = labels["decoy"].where(
            lambda x: not (is_gap(x) or x in targets)
        )
    if "adduct" in labels:
        is_other = labels["adduct"].where(lambda x: not (is_gap(x) or _PROTONATED.fullmatch(x)))
        others["of adducts other than protons"] = is_other
    if "isotope" in labels:
        others["marked as heavier isotopes"] = _heavier_isotopes(labels["isotope"])
    if "monoisotopic" in labels:
        others["marked as not monoisotopic"] = labels["monoisotopic"].where(_NO.__contains__)
    kept = np.ones(len(lines), bool)
    for kind, marked in others.items():
        if (rows := marked & kept).any():
            first = int(lines[rows.argmax()])
            notes.append(f"rows {kind} are passed over: {rows.sum():,}, the first on line {first}")
            kept &= ~rows
    if not kept.any():
        raise InputError(f"no peak is left; {notes[-1]}", file=table.file)
    return np.flatnonzero(kept)


def _heavier_isotopes(marks: _Labels) -> Bools:
    """Programs number the isotopes from 0, from 1, or as M, M+1 and so on."""
    numbers = {text.lower(): _ISOTOPE_NUMBER.fullmatch(text) for text in marks.codes}
    ranks = {text: int(match[1]) for text, match in numbers.items() if match}
    lightest = 0 if {"m", "a"} & numbers.keys() else min(ranks.values(), default=0)
    return marks.where(lambda text: ranks.get(text, 0) > lightest)


def _charges(charges: Floats | None, labels: dict[str, _Labels]) -> Floats | None:
    """With 0 where a charge is missing, and with the sign of the row's polarity or adduct."""
    charges = None if charges is None or np.isnan(charges).all() else np.nan_to_num(charges)
    signs = (labels[role] for role in ("polarity", "adduct") if role in labels)
    negative = np.any([one.where(lambda x: bool(_NEGATIVE.search(x))) for one in signs], axis=0)
    if not negative.any():
        return charges
    charges = np.zeros(len(negative)) if charges is None else charges
    return np.where(negative, -np.maximum(np.abs(charges), 1), charges)


def _spectra(
    labels: dict[str, _Labels], rows: Ints, notes: list[str]
) -> Iterator[tuple[str, int | None, Ints]]:
    """The label, the MS level and the rows of each spectrum."""
    names, scans = labels.get("spectrum"), labels.get("scan")
    # A list of identified precursors names a scan in each row, yet is one list of masses.
    if not names and scans and 2 * len(scans.codes) <= len(scans.rows()):
        names = scans
    elif not names and scans and len(scans.codes) > 1:
        notes.append(
            "most scans have one row, so all are one list; a column spectrum_id parts them"
        )
    for level, of_level in _groups(labels.get("level"), rows):
        number = re.fullmatch("(?i)(?:ms)?([0-9])", level)
        for name, part in _groups(names, of_level):
            yield from_cell(name), int(number[1]) if number else None, part


def _groups(labels: _Labels | None, rows: Ints) -> Iterator[tuple[str, Ints]]:
    """The rows that share a label, in order of first appearance."""
    if not labels:
        yield "", rows
        return
    codes = labels.rows()[rows]
    order = np.argsort(codes, kind="stable")
    ends = np.searchsorted(codes[order], np.arange(1, len(labels.codes)))
    groups = zip(labels.codes, np.split(rows[order], ends), strict=True)
    yield from ((label, part) for label, part in groups if len(part))
