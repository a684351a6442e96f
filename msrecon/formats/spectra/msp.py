"""Spectral libraries in NIST's MSP format, and in SpectraST's variant of it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from msrecon.errors import InputError
from msrecon.formats.lines import Lines
from msrecon.formats.scan import Precursor, Scan
from msrecon.formats.spectra.peak_lines import PeakLines, cells_of, stated_charge, stated_number
from msrecon.formats.text import Source

_FIELD = re.compile(r"([A-Za-z][\w /.-]{0,60}):\s*(.*)")
_ANNOTATION = re.compile(r'"[^"]*"?|(?<=[\s,;])[A-Za-z?\[].*')
_ANNOTATED_CHARGE = re.compile(r"[^,/ ]*\^([0-9]{1,3})")  # of the first reading, as in y7^2/0.01
_MOST_FIELDS = 1_000


def read_msp(source: Source) -> Iterator[Scan]:
    """The entries of a library, one at a time."""
    lines = Lines(source.text(), source.name)
    fields: dict[str, str] = {}
    peaks, number = PeakLines(source.name), 1
    for line in map(str.strip, lines):
        if field := _FIELD.fullmatch(line):
            key = re.sub("[^a-z]", "", field[1].lower())
            if peaks.peaks or (fields.get("numpeaks") == "0") or (key == "name" and key in fields):
                yield _scan(fields, peaks, number, lines.number - 1)
                fields, peaks, number = {}, PeakLines(source.name), number + 1
            if len(fields) < _MOST_FIELDS:
                fields[key] = field[2]
        elif "numpeaks" in fields and line and not line.startswith(("#", "```")):
            for peak in _peaks_in(line):
                peaks.add(peak, lines.number)
    if fields:
        yield _scan(fields, peaks, number, lines.number)


def _peaks_in(line: str) -> Iterator[str]:
    """A line holds one peak with its annotation, or several pairs of numbers."""
    annotations = _ANNOTATION.findall(line)
    cells = cells_of(re.sub(r"[():]", " ", _ANNOTATION.sub(" ", line)).strip() or line)
    charge = len(annotations) == 1 and _ANNOTATED_CHARGE.match(annotations[0])
    if len(cells) <= 2:
        yield " ".join([*cells, charge[1]] if charge else cells)
    else:
        yield from (" ".join(cells[at : at + 2]) for at in range(0, len(cells), 2))


def _scan(fields: Mapping[str, str], peaks: PeakLines, number: int, end: int) -> Scan:
    name = fields.get("name") or f"scan={number}"
    stated = int(stated_number(fields["numpeaks"])) if "numpeaks" in fields else None
    if stated != len(peaks.peaks):
        lack = "no 'Num Peaks'" if stated is None else f"{len(peaks.peaks)} of {stated} peaks"
        cause = f"the entry {name[:60]!r} has {lack}; is the file truncated?"
        raise InputError(cause, file=peaks.file, line=end)
    comment = fields.get("comment") or fields.get("comments", "")
    remarks = dict(re.findall(r"\b(Parent|Charge)=(\S+)", comment))
    adduct = fields.get("precursortype") or fields.get("adduct", "")
    in_name, in_adduct = re.search(r"/([0-9]+)(?:_|$)", name), re.search(r"\]([0-9]*)[+-]$", adduct)
    charge = fields.get("charge") or remarks.get("Charge") or (in_name[1] if in_name else "")
    charge = charge or ((in_adduct[1] or "1") if in_adduct else "")
    mz = fields.get("precursormz") or remarks.get("Parent", "")
    mode = fields.get("ionmode") or fields.get("polarity", "")
    return peaks.scan(
        id=name,
        number=number,
        mass_type="mz",
        negative=mode.lower() in ("n", "neg", "negative", "-")
        or adduct.endswith("-")
        or "-" in charge,
        precursor=Precursor(stated_number(mz), "mz", stated_charge(charge)),
    )
