"""The lines of peaks in the text formats of spectra: a value, an intensity and a charge.

pyteomics reads the lines. It stops at spellings that real files have, and knows no line numbers,
so they are tidied here.
"""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from pyteomics import mgf

from msrecon._arrays import Floats
from msrecon.errors import InputError
from msrecon.formats.notices import quoted
from msrecon.formats.numbers import decimal_mark, parse_number
from msrecon.formats.scan import Scan, check_peak_count

_NUMBER = r"\d+(?:\.\d*)?(?:[eE][+-]?\d+)?"
_REGULAR = re.compile(rf"{_NUMBER}[ \t]+{_NUMBER}(?:[ \t]+\d+[+-]?(?:\t[\d.]+)?)?", re.ASCII)
_ANNOTATION = re.compile(r"""["'\[(?A-Za-z]""")
_PEAKS_PER_PARSE = 50_000
_LONGEST_LINE = 200  # what lies beyond is annotation


class _MGFParser(mgf.MGF):  # type: ignore[misc]
    """pyteomics' parser, which would spend most of its time on the same few charges."""

    parse_peak_charge = staticmethod(lru_cache(mgf.MGF.parse_peak_charge))


@dataclass
class PeakLines:
    """The peaks of one spectrum, with the number of each one's line."""

    file: str
    peaks: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def add(self, line: str, number: int) -> None:
        """Keep a line for `scan`."""
        self.peaks.append(line[:_LONGEST_LINE])
        self.lines.append(number)
        check_peak_count(len(self.peaks), file=self.file, line=number)

    def scan(self, **about: Any) -> Scan:
        """The peaks as a `Scan`. Intensities or charges that no line has are None."""
        starts = range(0, len(self.peaks) or 1, _PEAKS_PER_PARSE)
        values, heights, charges = np.hstack(
            [self._parse(slice(start, start + _PEAKS_PER_PARSE)) for start in starts]
        )
        return Scan(
            file=self.file,
            values=values,
            intensities=heights if self._has_heights() else None,
            charges=charges if charges.any() else None,
            lines=np.array(self.lines, np.int64),
            **about,
        )

    def _parse(self, part: slice) -> Floats:
        text = "\n".join(["BEGIN IONS", *self._tidy_peaks(part), "END IONS"])
        with _MGFParser(io.StringIO(text), use_header=False, convert_arrays=0) as parser:
            found = next(parser)
        return np.array([found[f"{name} array"] for name in ("m/z", "intensity", "charge")], float)

    def _has_heights(self) -> bool:
        return bool(self.peaks) and len(cells_of(self.peaks[0])) > 1

    def _tidy_peaks(self, part: slice) -> Sequence[str]:
        peaks, has_heights, tidy = self.peaks[part], self._has_heights(), []
        if has_heights and all(map(_REGULAR.fullmatch, peaks)):
            return peaks
        rows = list(map(cells_of, peaks))
        mark = decimal_mark(row[0] for row in rows) or decimal_mark(c for r in rows for c in r[1:2])
        for row, line, number in zip(rows, peaks, self.lines[part], strict=True):
            try:
                if (len(row) > 1) != has_heights:
                    raise InputError("some peaks have an intensity and some have none")
                tidy.append(_tidy_peak(row, mark))
            except InputError as error:
                cause = f"cannot read the peak {quoted(line)}: {error.cause}"
                raise InputError(cause, file=self.file, line=number) from None
        return tidy


def cells_of(line: str) -> list[str]:
    """The cells of a line, parted by white space, semicolons, or commas that are not decimal.

    >>> cells_of("148,06;12"), cells_of("148.06, 12"), cells_of("148,06 12,5")
    (['148,06', '12'], ['148.06', '12'], ['148,06', '12,5'])
    """
    cells = line.replace(";", " ").split()
    has_commas = len(cells) == 1 and ("." in line or line.count(",") > 1 or line[0].isalpha())
    if has_commas or any(cell.endswith(",") for cell in cells):
        return line.replace(",", " ").split() or [line]
    return cells or [line]


def stated_number(text: str) -> float:
    """The number with which a parameter begins, with either decimal mark, or 0 if there is none.

    >>> stated_number("900,5"), stated_number("2499.2:1800.1"), stated_number("n/a")
    (900.5, 2499.2, 0.0)
    """
    match = re.match(r"\s*[0-9]{1,18}(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]{1,2})?", text)
    return float(match[0].replace(",", ".")) if match else 0.0


def stated_charge(text: str) -> int:
    """The size of the one charge that a parameter names, or 0 if it names none or several.

    >>> stated_charge("2+"), stated_charge("-3.0"), stated_charge("2+ and 3+")
    (2, 3, 0)
    """
    match = re.fullmatch(r"\s*[+-]?([0-9]{1,4})(?:[.,]0+)?[+-]?\s*", text)
    return int(match[1]) if match else 0


def _tidy_peak(cells: Sequence[str], mark: str | None) -> str:
    numbers = [repr(parse_number(cell, mark, fractional=not i)) for i, cell in enumerate(cells[:2])]
    numbers += ["0"] * (len(cells) == 1)  # pyteomics 5.0 needs an intensity
    if len(cells) > 2 and not _ANNOTATION.match(cells[2]):
        charge = parse_number(cells[2].replace(",", "."), ".")
        if not charge.is_integer():
            raise InputError("the charge is not a whole number")
        numbers.append(str(int(charge)))
    return " ".join(numbers)
