"""Known sequences, typed out or in a FASTA file: a reference, or the chains of a mixture."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from msrecon.chemistry.mixture import Mixture, Ratio
from msrecon.chemistry.notations import split_chains
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein, parse_chain, parse_protein
from msrecon.errors import InputError
from msrecon.formats.atomic import FilePath
from msrecon.formats.fasta import read_fasta

Parsed = TypeVar("Parsed")


def names_a_file(text: str) -> bool:
    """Whether there is such a file, or the text ends as a file's name does."""
    return bool(os.path.isfile(text) or re.search(r"\.[A-Za-z]+$", text))  # noqa: PTH113 (long text)


def read_reference(given: FilePath, polymer: Polymer = PROTEIN) -> dict[str, Protein]:
    """Proteins by name. A sequence that is typed out has none."""
    return _read(given, parse_protein, polymer)


def read_sequences(given: FilePath, polymer: Polymer = PROTEIN) -> dict[str, str]:
    """The letters of each chain by name. The ProForma may hold bonds and several chains."""
    return {
        name if len(chains) == 1 else f"{name} chain {number}".strip(): chain.sequence
        for name, chains in _read(given, _chains, polymer).items()
        for number, chain in enumerate(chains, 1)
    }


def read_mixture(
    path: FilePath, *, ratio: Ratio | None, disulfides: Iterable[str], polymer: Polymer = PROTEIN
) -> Mixture:
    """The entries of a FASTA file as one sample."""
    entries = _entries(path, _checked_text, polymer)
    try:
        return Mixture(entries, ratio=ratio, disulfides=disulfides, polymer=polymer)
    except InputError as error:
        error.file = os.fspath(path)
        raise


def _chains(text: str, polymer: Polymer) -> list[Protein]:
    return [parse_chain(one, polymer)[0] for one in split_chains(text)]


def _checked_text(text: str, polymer: Polymer) -> str:
    _chains(text, polymer)
    return text


def _read(given: FilePath, parse: Callable[..., Parsed], polymer: Polymer) -> dict[str, Parsed]:
    if isinstance(given, str) and not names_a_file(given):
        try:
            return {"": parse(given, polymer=polymer)}
        except InputError as error:
            raise InputError(f"--reference: {error.cause}") from None
    return _entries(given, parse, polymer)


def _entries(path: FilePath, parse: Callable[..., Parsed], polymer: Polymer) -> dict[str, Parsed]:
    parsed = {}
    for entry in read_fasta(path, polymer=polymer):
        name = f"{entry.name} (line {entry.line})" if entry.name in parsed else entry.name
        try:
            parsed[name] = parse(entry.sequence, polymer=polymer)
        except InputError as error:
            raise InputError(error.cause, file=path, line=entry.line) from None
    return parsed
