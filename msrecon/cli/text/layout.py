"""Labelled rows and counted nouns, as the commands print them."""

import textwrap
from collections.abc import Iterable

Row = tuple[str, str]
"""A label and its text."""

RULE = "-" * 80
"""What stands between two results."""

_LABEL_WIDTH = 11
_WRAPPER = textwrap.TextWrapper(80 - _LABEL_WIDTH, break_on_hyphens=False, break_long_words=False)


def render(*blocks: Iterable[Row]) -> str:
    """Two columns, 80 wide, never broken at an ``=`` or within a word, such as a file's name.

    Control characters become ``?``. An empty line parts the blocks.
    """
    return "\n\n".join(filter(None, map(_block, blocks)))


def _block(rows: Iterable[Row]) -> str:
    lines = []
    for label, text in rows:
        shown = "".join(c if c.isprintable() else "?" for c in text).replace(" = ", "\0=\0")
        for line in _WRAPPER.wrap(shown):
            lines.append(f"{label:{_LABEL_WIDTH}}{line}".replace("\0", " "))
            label = ""
    return "\n".join(lines)


def under(label: str, texts: Iterable[str]) -> list[Row]:
    """A row for each text that is not empty, with the label on the first."""
    return [(label * (index == 0), text) for index, text in enumerate(filter(None, texts))]
