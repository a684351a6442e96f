"""TOML files: instruments, cleavages, polymers and sweeps."""

from __future__ import annotations

import os
import re
import tomllib
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import reduce
from itertools import islice
from operator import getitem
from pathlib import Path
from typing import Any, TypeVar

from msrecon import limits
from msrecon.chemistry.polymer import Polymer
from msrecon.errors import InputError, LimitError
from msrecon.formats.atomic import FilePath
from msrecon.formats.text import ending, open_source
from msrecon.formats.version import FORMAT_KEY, check_version
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.model.polymer_keys import polymer_from, shipped_polymer

Settings = TypeVar("Settings")

_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")
_MOST_SEARCHED, _MOST_TRIED = 20_000, 100  # characters and lines; a second's work at the worst
_HINTS = {
    r"=\s*[+-]?\d+,\d": "write decimals with a point",
    "[\u2018\u2019\u201c\u201d]": "use straight quotes",
    r"=\s*(?!true|false|inf|nan)[A-Za-z]": "put text in quotes",
    r'=\s*"[^"]*\\': "put a path with backslashes in single quotes",
}


def read_toml(path: FilePath) -> dict[str, Any]:
    """The tables of a TOML file. The key ``msrecon_format`` is checked and left out."""
    return _tables(*_read_text(path))


def _read_text(path: FilePath) -> tuple[str, str]:
    """The text, and the name of the file as messages give it."""
    with open_source(path) as source:
        text = ""
        for piece in source.text():
            text += piece
            if len(text) > limits.MAX_LINE_CHARACTERS:
                cause = f"a config may have at most {limits.MAX_LINE_CHARACTERS:,} characters"
                raise LimitError(cause, file=source.name)
    text = re.sub(r"(?m)^```.*$", "", text.replace("\u00a0", " "))  # left by copying from a page
    return unicodedata.normalize("NFC", text), source.name


def _tables(text: str, file: str) -> dict[str, Any]:
    try:
        mapping = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _syntax_error(str(error), text, file) from None
    if FORMAT_KEY in mapping:
        check_version(mapping.pop(FORMAT_KEY), file=file)
    if not mapping:
        raise InputError("it holds no settings", file=file)
    return mapping


def _syntax_error(message: str, text: str, file: str) -> InputError:
    lines = text.split("\n")
    place = _PLACE.search(message)
    number = int(place[1]) if place and place[1] else len(text.rstrip().split("\n"))
    hints = [hint for sign, hint in _HINTS.items() if re.search(sign, lines[number - 1][:200])]
    cause = "; ".join([f"this is not valid TOML ({_PLACE.sub('', message)})", *hints[:1]])
    return InputError(cause, file=file, line=number)


def _line_of(keys: tuple[str, ...], text: str) -> int | None:
    """The first line up to which the text holds this key. tomllib keeps no places."""
    lines = text.split("\n") if keys and len(text) < _MOST_SEARCHED else []
    naming = (number for number, line in enumerate(lines, 1) if keys[-1] in line.partition("#")[0])
    for number in islice(naming, _MOST_TRIED):
        with suppress(ValueError, LookupError, TypeError):
            reduce(getitem, keys, tomllib.loads("\n".join(lines[:number]) + "\n"))
            return number
    return None


def load_instrument(name_or_path: FilePath) -> Instrument:
    """The instrument of a TOML file, or a preset such as ``orbitrap``."""
    return _load(name_or_path, Instrument.preset, Instrument.from_mapping)


def load_cleavage(name_or_path: FilePath) -> Cleavage:
    """The cleavage of a TOML file, or a preset such as ``acid`` or ``trypsin``."""
    return _load(name_or_path, Cleavage.preset, Cleavage.from_mapping)


def load_polymer(name_or_path: FilePath) -> Polymer:
    """``protein``, ``rna``, ``dna``, or the polymer that a TOML file defines."""
    return _load(name_or_path, shipped_polymer, polymer_from)


def _load(
    name_or_path: FilePath,
    preset: Callable[[str], Settings],
    from_mapping: Callable[[Mapping[str, Any]], Settings],
) -> Settings:
    name = os.fspath(name_or_path)
    if name != "-" and ending(name) != ".toml" and Path(name).name == name:
        try:
            return preset(name)
        except InputError:
            if not os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises on overlong names)
                raise
    text, file = _read_text(name)
    mapping = _tables(text, file)
    try:
        return from_mapping({"name": Path(name).stem, **mapping})
    except InputError as error:
        raise type(error)(error.cause, file=name, line=_line_of(error.keys, text)) from None
