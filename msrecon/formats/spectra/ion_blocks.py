"""The ``BEGIN IONS`` ... ``END IONS`` blocks of MGF and msalign files.

pyteomics takes a truncated block for the end of the file, so the blocks are cut here.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from msrecon.errors import InputError
from msrecon.formats.lines import Lines
from msrecon.formats.notices import quoted
from msrecon.formats.spectra.peak_lines import PeakLines
from msrecon.formats.text import Source
from msrecon.formats.version import FORMAT_KEY, check_version

_COMMENT = ("#", ";", "!", "/", "```")
_PEAK = re.compile(r"\d+[.,]\d+([\s,;]+\d|$)")
_PART_OF_BLOCK = re.compile(r"(?i)END IONS|B(E(G(I(N( I(ON?)?)?)?)?)?)?$")
_MOST_PARAMETERS = 1_000


@dataclass
class Block:
    """One block: its parameters, by upper-case key and with the file's own, and its peaks.

    The peaks of a file without blocks, as a peptide mass fingerprint is, make one of `start` 0.
    """

    start: int
    parameters: dict[str, str]
    peaks: PeakLines

    def whole_number(self, *keys: str) -> int | None:
        """The number with which the first of these parameters begins."""
        found = (re.match(r"[0-9]{1,18}", self.parameters.get(key, "")) for key in keys)
        return next((int(match[0]) for match in found if match), None)


def read_blocks(source: Source) -> Iterator[Block]:
    """The blocks of a file, one at a time."""
    lines = Lines(source.text(), source.name)
    outside = Block(0, {}, PeakLines(source.name))
    block, has_blocks = outside, False
    for line in map(str.strip, lines):
        if block.start and line[:1].isdigit() and "=" not in line:
            block.peaks.add(line, lines.number)
        elif line.startswith(f"#{FORMAT_KEY}="):
            check_version(line.partition("=")[2], file=source.name, line=lines.number)
        elif not line or line.startswith(_COMMENT):
            continue
        elif "=" in line:
            key, _, value = line.partition("=")
            if len(block.parameters) < _MOST_PARAMETERS:
                block.parameters[key.strip().upper()] = value.strip()[:1_000]
        elif line.upper().split() == ["BEGIN", "IONS"]:
            if block.start:
                raise _unclosed(block, lines.number)
            if outside.peaks.peaks:
                raise _stray(outside.peaks.peaks[0], source.name, outside.peaks.lines[0])
            block = Block(lines.number, dict(outside.parameters), PeakLines(source.name))
        elif block.start and line.upper().split() == ["END", "IONS"]:
            yield block
            block, has_blocks = outside, True
        elif block.start or (not has_blocks and (_PEAK.match(line) or outside.peaks.peaks)):
            block.peaks.add(line, lines.number)
        elif _PEAK.match(line) or _PART_OF_BLOCK.match(line):
            raise _stray(line, source.name, lines.number)
    if block.start:
        raise _unclosed(block, lines.number)
    if outside.peaks.peaks:
        yield outside


def _stray(text: str, file: str, line: int) -> InputError:
    cause = f"{quoted(text)} stands outside BEGIN IONS and END IONS; is a part missing?"
    return InputError(cause, file=file, line=line)


def _unclosed(block: Block, line: int) -> InputError:
    cause = f"the spectrum that begins on line {block.start} has no END IONS; the file is truncated"
    return InputError(cause, file=block.peaks.file, line=line)
