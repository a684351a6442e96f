"""Labelled rows and counted nouns, as the commands print them."""

import textwrap
from collections.abc import Iterable

Row = tuple[str, str]
"""A label and its text."""

_LABEL_WIDTH = 11
_TEXT_WIDTH = 69
_PLURALS = {"mass": "masses", "spectrum": "spectra", "stretch": "stretches"}


def render(rows: Iterable[Row]) -> str:
    """Two columns, 80 wide, never broken at an ``=``. Control characters become ``?``."""
    lines = []
    for label, text in rows:
        shown = "".join(c if c.isprintable() else "?" for c in text).replace(" = ", "\0=\0")
        for line in textwrap.wrap(shown, _TEXT_WIDTH, break_on_hyphens=False):
            lines.append(f"{label:{_LABEL_WIDTH}}{line}".replace("\0", " "))
            label = ""
    return "\n".join(lines)


def counted(count: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "peak"), counted(2000, "peak"), counted(2, "stretch")
    ('1 peak', '2,000 peaks', '2 stretches')
    """
    return f"{count:,} {noun if count == 1 else _PLURALS.get(noun, noun + 's')}"
