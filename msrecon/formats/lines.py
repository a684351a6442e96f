"""Numbered lines of bounded length, one at a time or in batches."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from msrecon import limits
from msrecon.errors import LimitError


class Lines:
    """The lines of a text that comes in pieces. `number` is that of the last line given out.

    >>> lines = Lines(["a\\nb", "c\\nd\\n"], "example")
    >>> next(lines), lines.batch(), lines.number
    ('a', ['bc', 'd'], 3)
    """

    def __init__(self, pieces: Iterable[str], name: str) -> None:
        self.name = name
        self.number = 0
        self.lacks_last_end = False  # known once the last line has been given out
        self._batches = self._split(pieces)
        self._held: list[str] = []
        self._next = 0

    def __iter__(self) -> Lines:
        return self

    def __next__(self) -> str:
        if self._next == len(self._held):
            self._held, self._next = next(self._batches), 0
        self._next += 1
        self.number += 1
        return self._held[self._next - 1]

    def batch(self) -> list[str]:
        """The next lines, as many as are at hand; none at the end of the text."""
        lines = self._held[self._next :] or next(self._batches, [])
        self._held, self._next = [], 0
        self.number += len(lines)
        return lines

    def put_back(self, lines: list[str]) -> None:
        """Undo the taking of these lines, which were the last given out."""
        self._held, self._next = lines + self._held[self._next :], 0
        self.number -= len(lines)

    def _split(self, pieces: Iterable[str]) -> Iterator[list[str]]:
        rest = ""
        for piece in pieces:
            *lines, rest = (rest + piece).split("\n")
            if len(lines[0] if lines else rest) > limits.MAX_LINE_CHARACTERS:
                raise LimitError(
                    f"the line is longer than the limit of {limits.MAX_LINE_CHARACTERS:,} "
                    "characters",
                    file=self.name,
                    line=self.number + 1,
                )
            if lines:
                yield lines
        if rest:
            self.lacks_last_end = True
            yield [rest]
