"""A known sequence as ``--reference`` takes it: typed out, or in a FASTA file."""

from __future__ import annotations

import os
import re

from msrecon.chemistry.protein import Protein, parse_protein
from msrecon.errors import InputError
from msrecon.formats.atomic import FilePath
from msrecon.formats.fasta import read_fasta


def names_a_file(text: str) -> bool:
    """Whether there is such a file, or the text ends as a file's name does."""
    return bool(os.path.isfile(text) or re.search(r"\.[A-Za-z]+$", text))  # noqa: PTH113 (long text)


def read_reference(given: FilePath) -> dict[str, Protein]:
    """Proteins by name. A sequence that is typed out has none."""
    if isinstance(given, str) and not names_a_file(given):
        try:
            return {"": parse_protein(given)}
        except InputError as error:
            raise InputError(f"--reference: {error.cause}") from None
    proteins = {}
    for entry in read_fasta(given):
        name = f"{entry.name} (line {entry.line})" if entry.name in proteins else entry.name
        try:
            proteins[name] = parse_protein(entry.sequence)
        except InputError as error:
            raise InputError(error.cause, file=given, line=entry.line) from None
    return proteins
