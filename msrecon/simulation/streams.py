"""Each stage has its own random numbers, so a new instrument meets the same pieces."""

from enum import IntEnum

import numpy as np

from msrecon.model.fields import whole_number


class Stream(IntEnum):
    """The stages. Stored seeds rely on their numbers."""

    MODIFICATIONS = 0
    BONDS = 1
    CUTS = 2
    FORMS = 3
    INSTRUMENT = 4
    RESPONSE = 5
    CONTAMINANTS = 6
    LINKS = 7

    def rng(self, seed: int, scan: int = 0, chain: int = 0) -> np.random.Generator:
        """This stage's generator. The first chain of a mixture has that of a protein alone."""
        key = (int(self), whole_number(scan, "scan"), *([chain] if chain else []))
        entropy = np.random.SeedSequence(whole_number(seed, "seed"), spawn_key=key)
        return np.random.default_rng(entropy)
