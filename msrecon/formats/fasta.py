"""FASTA files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from msrecon import limits
from msrecon.chemistry.notations import is_one_letter, to_proforma
from msrecon.errors import InputError, LimitError
from msrecon.formats.atomic import FilePath
from msrecon.formats.lines import Lines
from msrecon.formats.quoting import one_line
from msrecon.formats.text import Source, open_source

if TYPE_CHECKING:
    from msrecon.chemistry.polymer import Polymer

_LINE_WIDTH = 60
_PIR_HEADER = re.compile(r">(?:[PF]1|[DR][LC]|N[13]|XX);")  # a line of description follows it
_NO_DESCRIPTION = re.compile(r">.*|[A-Z]{20,}|[A-Z]+\*")
_PLAIN = re.compile(r"[A-Za-z0-9*]*")


@dataclass(frozen=True)
class FastaEntry:
    """One protein of a FASTA file.

    Attributes
    ----------
    name
        The header without its ``>``, or the file's name if there is no header.
    sequence
        In upper case, without spaces, position numbers or a final ``*``; ProForma stays as it is.
        Three-letter codes, and prefixes such as the p of pS, are rewritten in ProForma.
        It may be empty or hold letters that are no residue.
    line
        Where the entry begins.
    """

    name: str
    sequence: str
    line: int


def read_fasta(path: FilePath, *, polymer: Polymer | None = None) -> Iterator[FastaEntry]:
    """The entries of a FASTA file, one at a time. ``-`` is standard input.

    The sequences of a `polymer` other than protein stay as they are written, for `parse_protein`.
    """
    with open_source(path) as source:
        yield from fasta_entries(source, polymer)


def fasta_entries(source: Source, polymer: Polymer | None = None) -> Iterator[FastaEntry]:
    """The entries of an open input.

    pyteomics' reader is not used: it joins an empty entry's header to the next one, takes the
    first line of a file without headers for a name, and knows no line numbers.
    """
    tidy = _tidy if _is_protein(polymer) else " ".join
    lines = Lines(source.text(), source.name)
    name, start, size = source.stem, 0, 0
    parts: list[str] = []
    follows_pir_header = False
    for line in map(str.strip, lines):
        is_description = follows_pir_header and not _NO_DESCRIPTION.fullmatch(line)
        follows_pir_header = _PIR_HEADER.match(line) is not None
        if is_description:
            name = f"{name} {line}".strip()
        elif line.startswith(">"):
            if start:
                yield FastaEntry(name, tidy(parts), start)
            name, start, size, parts = line[1:].strip(), lines.number, 0, []
        elif line and not line.startswith((";", "#", "```")):
            start, size = start or lines.number, size + len(line)
            if size > limits.MAX_LINE_CHARACTERS:
                cause = f"the entry is past the limit of {limits.MAX_LINE_CHARACTERS:,} characters"
                raise LimitError(cause, file=source.name, line=start)
            parts.append(line)
    if not start:
        raise InputError("it holds no sequence", file=source.name)
    yield FastaEntry(name, tidy(parts), start)


def _is_protein(polymer: Polymer | None) -> bool:
    if polymer is None:
        return True
    from msrecon.chemistry.polymer import PROTEIN  # slow to load, and plain text does without

    return polymer == PROTEIN


def _tidy(lines: list[str]) -> str:
    packed = "".join("".join(lines).split())
    if not _PLAIN.fullmatch(packed):
        return "".join(lines)
    if not is_one_letter(text := " ".join(lines)):
        with suppress(InputError):  # it is raised for this entry alone, when that is parsed
            return to_proforma(text)
        return text
    # Digits that stand alone number the residues. Among letters they are a fault, and stay.
    words = (word for line in lines for word in line.split() if not word.isdigit())
    return "".join(words).upper().removesuffix("*")


def fasta_text(name: str, sequence: str) -> str:
    """One entry as it is written.

    >>> fasta_text("first", "MQLFVK")
    '>first\\nMQLFVK\\n'
    """
    rows = (sequence[start : start + _LINE_WIDTH] for start in range(0, len(sequence), _LINE_WIDTH))
    return "".join(f"{line}\n" for line in (f">{one_line(name)}", *rows))
