"""A hypothesis about a stretch of the protein, and a change to one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Codes = NDArray[np.int16]

ORDINARY, TERMINUS = 0, 4
"""A site's grade says how readily it is cut: one of four strengths, or an end of the protein."""


@dataclass(frozen=True, eq=False)
class Chain:
    """Residues, as indices into `Letters`, and the grade of each site between and around them."""

    letters: Codes
    grades: Codes

    @classmethod
    def of(cls, letters: ArrayLike, grades: ArrayLike | None = None) -> Chain:
        """From any sequences of numbers. Sites are ordinary unless said otherwise."""
        codes = np.array(letters, np.int16)
        return cls(
            codes, np.array([ORDINARY] * (len(codes) + 1) if grades is None else grades, "i2")
        )

    def __len__(self) -> int:
        return len(self.letters)

    def __add__(self, other: Chain) -> Chain:
        """Joined at a shared site, which keeps the first grade that is not a terminus."""
        shared = next((g for g in (self.grades[-1], other.grades[0]) if g != TERMINUS), ORDINARY)
        if not len(self) or not len(other):
            return other if len(other) else self
        return Chain.of(
            np.concatenate((self.letters, other.letters)),
            np.concatenate((self.grades[:-1], [shared], other.grades[1:])),
        )

    def cut(self, start: int, stop: int) -> Chain:
        """Residues `start` to `stop`, with their sites."""
        return Chain(self.letters[start:stop], self.grades[start : stop + 1])

    def reversed(self) -> Chain:
        """The same chain read from its other end."""
        return Chain(self.letters[::-1].copy(), self.grades[::-1].copy())

    def ending(self, grade: int) -> Chain:
        """With another grade on its last site."""
        return Chain.of(self.letters, np.append(self.grades[:-1], grade))

    def edited(self, edit: Edit) -> Chain:
        """With the edit made."""
        start, stop, new = edit.start, edit.stop, edit.new
        return Chain(
            np.concatenate((self.letters[:start], new.letters, self.letters[stop:])),
            np.concatenate((self.grades[:start], new.grades, self.grades[stop + 1 :])),
        )


@dataclass(frozen=True, eq=False)
class Edit:
    """Residues `start` to `stop`, and their sites, give way to `new`."""

    start: int
    stop: int
    new: Chain

    def narrowed(self, chain: Chain) -> Edit:
        """The same change without the residues at either side that stay, with their old grades."""
        old, new = chain.letters[self.start : self.stop].tolist(), self.new.letters.tolist()
        head = tail = 0
        room = min(len(old), len(new))
        while head < room and old[head] == new[head]:
            head += 1
        while self.stop < len(chain) and tail < room - head and old[~tail] == new[~tail]:
            tail += 1
        return Edit(self.start + head, self.stop - tail, self.new.cut(head, len(new) - tail))

    def touches(self, other: Edit) -> bool:
        """Whether the two share a site."""
        return self.start <= other.stop and other.start <= self.stop

    def undoing(self, chain: Chain) -> Edit:
        """The edit that leads back to `chain` once this one is made."""
        return Edit(self.start, self.start + len(self.new), chain.cut(self.start, self.stop))

    def mirrored(self, length: int) -> Edit:
        """The same change to the reversal of a chain of this length."""
        return Edit(length - self.stop, length - self.start, self.new.reversed())
