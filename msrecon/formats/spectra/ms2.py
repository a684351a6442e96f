"""The ms1 and ms2 formats: an ``S`` line, further lines with a letter, and then the peaks."""

from __future__ import annotations

import io
from collections.abc import Iterator

from pyteomics import ms2

from msrecon.errors import InputError
from msrecon.formats.lines import Lines
from msrecon.formats.notices import quoted
from msrecon.formats.scan import Precursor, Scan
from msrecon.formats.spectra.peak_lines import PeakLines, cells_of, stated_number
from msrecon.formats.text import Source

_MOST_CHARGES = 100  # Z lines of one scan


def read_ms2(source: Source) -> Iterator[Scan]:
    """The scans of an ms1 or ms2 file, one at a time."""
    lines = Lines(source.text(), source.name)
    heading: list[str] = []
    peaks, start = PeakLines(source.name), 0
    for line in map(str.strip, lines):
        if heading and line[:1].isdigit():
            peaks.add(line, lines.number)
            continue
        letter, *cells = cells_of(line) if line else ["H"]
        if letter == "S" and heading:
            yield _scan(heading, peaks, start)
        if letter == "S":
            heading, peaks, start = [], PeakLines(source.name), lines.number
        if letter == "S" or (letter == "Z" and 0 < len(heading) < _MOST_CHARGES):
            heading.append(" ".join([letter, *cells]).replace(",", "."))
        elif letter not in ("H", "I", "D") and not letter.startswith(("#", "```")):
            cause = f"{quoted(line)} is neither a peak of a scan nor an H, S, I, Z or D line"
            raise InputError(cause, file=source.name, line=lines.number)
    if heading:
        yield _scan(heading, peaks, start)


def _scan(heading: list[str], peaks: PeakLines, start: int) -> Scan:
    """pyteomics is given the heading alone: it drops peaks that lack a cell, without a word."""
    try:
        # Its parser takes a scan of fewer than two lines for the end of the file.
        with ms2.MS2(io.StringIO("\n".join([*heading, "", ""])), convert_arrays=0) as parser:
            stated = next(parser)["params"]
        number = int(stated_number(stated["scan"][0]))
        charges = [int(charge) for charge in stated.get("charge", ())]
    except (ValueError, IndexError, OverflowError):
        cause = "the S line or a Z line of this scan is damaged"
        raise InputError(cause, file=peaks.file, line=start) from None
    precursor = Precursor(stated["precursor m/z"], "mz") if "precursor m/z" in stated else None
    if len(charges) == 1:  # several are guesses; and what pyteomics calls neutral is MH+
        precursor = Precursor(stated["neutral mass"][0], "mh", abs(charges[0]))
    return peaks.scan(
        id=f"scan={number}",
        number=number,
        mass_type="mz",
        negative=bool(charges) and max(charges) < 0,
        level=2 if precursor else 1,
        precursor=precursor,
    )
