"""How strongly each piece shows in an LC-MS run, for its length and its place in the chain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.model.instrument import Instrument
from msrecon.simulation.binomial import Counts
from msrecon.simulation.fragment import Fragments


@dataclass(frozen=True)
class Response:
    """An instrument's response to the pieces of one chain.

    Each residue has a standard normal score. A piece's sum of scores over the root of its length is
    standard normal too, and two pieces correlate by the residues that they share.
    """

    instrument: Instrument
    scores_before: Floats

    @classmethod
    def draw(cls, instrument: Instrument, length: int, rng: np.random.Generator) -> Response:
        """The response to a chain of this many residues."""
        return cls(instrument, np.r_[0.0, np.cumsum(rng.normal(size=length))])

    def signal(self, pieces: Fragments) -> Floats:
        """Each piece's copies times its response."""
        if not (self.instrument.length_response or self.instrument.region_scatter):
            return pieces.counts
        scores = self.scores_before[pieces.ends] - self.scores_before[pieces.starts]
        return signal(self.instrument, pieces.counts, pieces.ends - pieces.starts, scores)


def signal(instrument: Instrument, counts: Counts, lengths: Ints, scores: Floats) -> Floats:
    """Copies times the response to so many residues, with this sum of scores."""
    region = np.exp(instrument.region_scatter * scores / np.sqrt(lengths))
    heights: Floats = counts * instrument.response_at(lengths) * region
    return heights
