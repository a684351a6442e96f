"""A chain of monomers, with what each run has shown of its sites."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from msrecon._arrays import Floats, Ints

STRENGTH, REGION = 0, 1


@dataclass(frozen=True, eq=False)
class Chain:
    """Monomers by their index in the alphabet. Site i lies before monomer i.

    Attributes
    ----------
    effects
        By site and run: the site's `STRENGTH`, and under `REGION` the running sum of how well the
        residues before it are detected.
    backward
        Whether the chain is thought to run from the C-terminus, which cleavage preferences tell.
    """

    letters: Ints
    effects: Floats
    backward: bool = False

    @classmethod
    def plain(cls, letters: Ints, runs: int = 1) -> Chain:
        """With every site and residue taken as average."""
        return cls(np.array(letters, np.int64), np.zeros((len(letters) + 1, runs, 2)))

    def __len__(self) -> int:
        return len(self.letters)

    @property
    def ending(self) -> bytes:
        """Its last monomers, as a key."""
        return self.letters[-30:].tobytes()

    def reversed(self) -> Chain:
        """The same molecule, read from its other end."""
        effects = self.effects[::-1] * [1, -1]
        return Chain(self.letters[::-1].copy(), effects, not self.backward)

    def cut(self, first: int, last: int) -> Chain:
        """The part between two sites."""
        return Chain(self.letters[first:last], self.effects[first : last + 1], self.backward)

    def spliced(self, first: int, last: int, word: Chain) -> Chain:
        """With another word, and its sites, in place of the part between two sites."""
        effects = [self.effects[:first], word.effects.copy(), self.effects[last + 1 :].copy()]
        effects[1][..., REGION] += self.effects[first, :, REGION] - word.effects[0, :, REGION]
        effects[2][..., REGION] += effects[1][-1, :, REGION] - self.effects[last, :, REGION]
        letters = np.concatenate([self.letters[:first], word.letters, self.letters[last:]])
        return replace(self, letters=letters, effects=np.concatenate(effects))
