"""The ``BEGIN IONS`` ... ``END IONS`` blocks of MGF and msalign files.

pyteomics reads the peak lines. It stops at spellings that real files have, takes a truncated
block for the end of the file and knows no line numbers, so the blocks are cut and tidied here.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TextIO

import numpy as np
from pyteomics import mgf

from msrecon._arrays import Floats
from msrecon.errors import InputError
from msrecon.formats.lines import Lines
from msrecon.formats.notices import quoted
from msrecon.formats.numbers import decimal_mark, parse_number
from msrecon.formats.quoting import one_line
from msrecon.formats.scan import check_peak_count
from msrecon.formats.text import Source
from msrecon.formats.version import FORMAT_KEY, FORMAT_VERSION, check_version

_COMMENT = ("#", ";", "!", "/", "```")
_NUMBER = r"\d+(?:\.\d*)?(?:[eE][+-]?\d+)?"
_REGULAR = re.compile(rf"{_NUMBER}[ \t]+{_NUMBER}(?:[ \t]+\d+[+-]?(?:\t[\d.]+)?)?", re.ASCII)
_ANNOTATION = re.compile(r"""["'\[(?A-Za-z]""")
_MOST_PARAMETERS = 1_000
_PEAKS_PER_PARSE = 50_000


class _Parser(mgf.MGF):  # type: ignore[misc]
    """pyteomics' parser, which would spend most of its time on the same few charges."""

    parse_peak_charge = staticmethod(lru_cache(mgf.MGF.parse_peak_charge))


@dataclass
class Block:
    """One block: its parameters, by upper-case key and with the file's own, and its peak lines."""

    file: str
    start: int
    parameters: dict[str, str]
    peaks: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def whole_number(self, *keys: str) -> int | None:
        """The number with which the first of these parameters begins."""
        found = (re.match(r"[0-9]{1,18}", self.parameters.get(key, "")) for key in keys)
        return next((int(match[0]) for match in found if match), None)

    def arrays(self) -> tuple[Floats, Floats | None, Floats | None]:
        """The three columns. Intensities or charges that no line has are None."""
        starts = range(0, len(self.peaks) or 1, _PEAKS_PER_PARSE)
        values, heights, charges = np.hstack(
            [self._parse(slice(start, start + _PEAKS_PER_PARSE)) for start in starts]
        )
        return values, heights if self._has_heights() else None, charges if charges.any() else None

    def _parse(self, part: slice) -> Floats:
        text = "\n".join(["BEGIN IONS", *self._tidy_peaks(part), "END IONS"])
        with _Parser(io.StringIO(text), use_header=False, convert_arrays=0) as parser:
            found = next(parser)
        return np.array([found[f"{name} array"] for name in ("m/z", "intensity", "charge")], float)

    def _has_heights(self) -> bool:
        return bool(self.peaks) and len(self.peaks[0].split()) > 1

    def _tidy_peaks(self, part: slice) -> Sequence[str]:
        peaks, has_heights, tidy = self.peaks[part], self._has_heights(), []
        if has_heights and all(map(_REGULAR.fullmatch, peaks)):
            return peaks
        rows = [line.split() for line in peaks]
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


def _tidy_peak(cells: Sequence[str], mark: str | None) -> str:
    numbers = [repr(parse_number(cell, mark, fractional=not i)) for i, cell in enumerate(cells[:2])]
    if len(cells) > 2 and not _ANNOTATION.match(cells[2]):
        charge = parse_number(cells[2].replace(",", "."), ".")
        if not charge.is_integer():
            raise InputError("the charge is not a whole number")
        numbers.append(str(int(charge)))
    return " ".join(numbers)


def read_blocks(source: Source) -> Iterator[Block]:
    """The blocks of a file, one at a time."""
    lines = Lines(source.text(), source.name)
    shared: dict[str, str] = {}
    block = None
    for line in map(str.strip, lines):
        if block and line[:1].isdigit() and "=" not in line:
            _add_peak(block, line, lines.number)
        elif line.startswith(f"#{FORMAT_KEY}="):
            check_version(line.partition("=")[2], file=source.name, line=lines.number)
        elif not line or line.startswith(_COMMENT):
            continue
        elif "=" in line:
            key, _, value = line.partition("=")
            parameters = block.parameters if block else shared
            if len(parameters) < _MOST_PARAMETERS:
                parameters[key.strip().upper()] = value.strip()[:1_000]
        elif line.upper().split() == ["BEGIN", "IONS"]:
            if block:
                raise _unclosed(block, lines.number)
            block = Block(source.name, lines.number, dict(shared))
        elif block and line.upper().split() == ["END", "IONS"]:
            yield block
            block = None
        elif block:
            _add_peak(block, line, lines.number)
        elif re.match(r"(?i)\d+[.,]\d+(\s+\d|$)|END IONS|B(E(G(I(N( I(ON?)?)?)?)?)?)?$", line):
            cause = f"{quoted(line)} stands outside BEGIN IONS and END IONS; is a part missing?"
            raise InputError(cause, file=source.name, line=lines.number)
    if block:
        raise _unclosed(block, lines.number)


def _add_peak(block: Block, line: str, number: int) -> None:
    block.peaks.append(line[:200])
    block.lines.append(number)
    check_peak_count(len(block.peaks), file=block.file, line=number)


def _unclosed(block: Block, line: int) -> InputError:
    cause = f"the spectrum that begins on line {block.start} has no END IONS; the file is truncated"
    return InputError(cause, file=block.file, line=line)


def write_version(out: TextIO) -> None:
    """Begin a file with the comment that states its version."""
    out.write(f"#{FORMAT_KEY}={FORMAT_VERSION}\n")


def write_block(
    out: TextIO, parameters: Mapping[str, object], values: Floats, heights: Floats, row: str
) -> None:
    """Write one block. `row` is the format of a peak's line."""
    out.write("BEGIN IONS\n")
    out.writelines(f"{key}={one_line(str(value))}\n" for key, value in parameters.items())
    out.writelines(map(row.format, values.tolist(), heights.tolist()))
    out.write("END IONS\n\n")
