"""The dta and pkl formats: a line for the precursor, and then the peaks.

In dta that line holds MH+ and the charge. In pkl it holds m/z, the intensity and the charge.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from msrecon.errors import InputError
from msrecon.formats.lines import Lines
from msrecon.formats.notices import quoted
from msrecon.formats.scan import Precursor, Scan
from msrecon.formats.spectra.peak_lines import PeakLines, cells_of, stated_charge, stated_number
from msrecon.formats.text import Source


def read_dta(source: Source) -> Iterator[Scan]:
    """The spectra of a dta file, which empty lines or the title lines of ``_dta.txt`` part."""
    return _read(source, precursor_cells=2)


def read_pkl(source: Source) -> Iterator[Scan]:
    """The spectra of a pkl file."""
    return _read(source, precursor_cells=3)


def _read(source: Source, precursor_cells: int) -> Iterator[Scan]:
    for number, (heading, start, peaks) in enumerate(_blocks(source, precursor_cells), 1):
        cells = cells_of(re.sub(r"\s+\w+=\S*", "", heading))  # _dta.txt adds scan=7 and the like
        value, height, charge = cells[0], cells[1:-1], cells[-1]
        is_charge = stated_charge(charge) or re.fullmatch("0([.,]0+)?", charge)
        if len(cells) != precursor_cells or not (stated_number(value) and is_charge):
            expected = "MH+ and charge" if precursor_cells == 2 else "m/z, intensity and charge"
            cause = f"a spectrum begins with its precursor's {expected}, not {quoted(heading)}"
            raise InputError(cause, file=source.name, line=start)
        yield peaks.scan(
            id=f"scan={number}",
            number=number,
            mass_type="mz",
            negative="-" in charge,
            level=2,
            precursor=Precursor(
                stated_number(value),
                "mz" if height else "mh",
                stated_charge(charge),
                stated_number("".join(height)),
            ),
        )


def _blocks(source: Source, precursor_cells: int) -> Iterator[tuple[str, int, PeakLines]]:
    """Each precursor's line, its number and its peaks."""
    lines = Lines(source.text(), source.name)
    heading, start, peaks, is_parted = "", 0, PeakLines(source.name), True
    for line in map(str.strip, lines):
        if not line.strip(",;") or line.startswith(("=", "#", "```")):
            is_parted = True
            continue
        # Only an empty line tells dta's precursor from a peak. In pkl, the third cell does.
        if not start or (is_parted if precursor_cells == 2 else len(cells_of(line)) == 3):
            if start:
                yield heading, start, peaks
            heading, start, peaks = line, lines.number, PeakLines(source.name)
        else:
            peaks.add(line, lines.number)
        is_parted = False
    if start:
        yield heading, start, peaks
