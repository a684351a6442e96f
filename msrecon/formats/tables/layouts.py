"""The layouts of other programs' tables, and what lines above a header state: `layouts.toml`."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

_LONGEST_STATEMENT = 300  # characters


@dataclass(frozen=True, kw_only=True)
class Layout:
    """One program's table. The file describes the attributes."""

    program: str = ""
    has: Sequence[str] = ()
    preamble: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    one_list: bool = False


def find_layout(keys: Sequence[str], preamble: Sequence[str] = ()) -> Layout:
    """The layout of a header, given as its `name_key`s, or one that changes nothing."""
    names, above = "\n".join(keys), "\n".join(map(_plain, preamble))
    for layout in _layouts():
        has_names = all(re.search(f"(?m)^(?:{name})$", names) for name in layout.has)
        if has_names and re.search(layout.preamble, above, re.IGNORECASE):
            return layout
    return Layout()


def names_by_ending(ending: str) -> Sequence[str]:
    """The columns that a file of this ending has without saying so, if any."""
    names: Sequence[str] = _data()["endings"].get(ending, ())
    return names


def statements(preamble: Sequence[str]) -> dict[str, str]:
    """What the lines above a table state, each with the first line that does.

    >>> statements(["Run 7", "Polarity: negative"])
    {'negative': 'Polarity: negative'}
    """
    found: dict[str, str] = {}
    for line in map(_plain, preamble):
        for name, rule in _data()["statements"].items():
            is_excepted = "unless" in rule and re.search(rule["unless"], line, re.IGNORECASE)
            if re.search(rule["says"], line, re.IGNORECASE) and not is_excepted:
                found.setdefault(name, line.strip('#,;"\t '))
    return found


def _plain(line: str) -> str:
    """The start of a line, without the spaces and dashes that a word processor puts in."""
    start = unicodedata.normalize("NFKC", line[:_LONGEST_STATEMENT])
    return re.sub("[\u2010-\u2015\u2212]", "-", start)


@cache
def _layouts() -> list[Layout]:
    return [Layout(**keys) for keys in _data()["layout"]]


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
