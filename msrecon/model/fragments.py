"""The pieces of a cut protein, counted by composition."""

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.errors import InputError


@dataclass(frozen=True, eq=False)
class CompositionCounts:
    """How many pieces of each composition were seen, before any normalization.

    Attributes
    ----------
    symbols
        The alphabet, one character each.
    compositions
        A row per composition and a column per symbol. The simulator gives each row once.
    counts
        Pieces seen for each row, or their expected number per molecule.
    """

    symbols: tuple[str, ...]
    compositions: Ints
    counts: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "symbols", tuple(self.symbols))
        object.__setattr__(self, "compositions", np.asarray(self.compositions))
        object.__setattr__(self, "counts", np.asarray(self.counts, dtype=np.float64))
        if self.compositions.dtype.kind not in "iu":
            raise InputError("compositions must be whole numbers")
        if self.compositions.shape != (len(self.counts), len(self.symbols)):
            raise InputError("compositions need a row for each count and a column for each symbol")

    def __len__(self) -> int:
        return len(self.counts)
