"""Plain statistics of a list beside its reference, the same for measured and simulated lists."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from msrecon._arrays import Floats
from msrecon.chemistry.protein import Protein
from msrecon.inference.peaks.matching import nearest
from msrecon.study.fit.error_distribution import ErrorDistribution
from msrecon.study.fit.species import Species

MASSES, SEEN, ENDS, ERRORS = "masses", "share seen", "ends per bond", "mass errors"

_WINDOW = 2.5  # scales of the mass error within which a piece counts as seen
_BARS = 25
_PERCENTILES = np.arange(5.0, 100, 5)


class Likeness:
    """The statistics for one reference and range of masses. They count chance matches too."""

    def __init__(self, chains: Sequence[Protein], low_da: float, high_da: float) -> None:
        self._species = species = Species.of(chains, low_da, high_da)
        self._boundaries = sum(len(chain) + 1 for chain in chains)
        codes = species.starts * self._boundaries + species.ends
        pieces, self._piece_of = np.unique(codes, return_inverse=True)
        self._starts, self._ends = np.divmod(pieces, self._boundaries)
        self._mass_edges = np.linspace(low_da, high_da, _BARS + 1)

    def table(
        self,
        measured: Sequence[tuple[Floats, ErrorDistribution]],
        simulated: Sequence[Floats],
        error: ErrorDistribution,
    ) -> pl.DataFrame:
        """A row for each point of each statistic: means, and the range over the simulations."""
        error_edges = np.linspace(-5, 5, _BARS + 1) * error.error_ppm
        real = [dict(self._statistics(masses, own, error_edges)) for masses, own in measured]
        made = [dict(self._statistics(masses, error, error_edges)) for masses in simulated]
        parts = []
        for name, (at, _) in real[0].items():
            values = np.array([one[name][1] for one in made])
            columns = {
                "at": at,
                "measured": np.mean([one[name][1] for one in real], axis=0),
                "simulated": values.mean(axis=0),
                "simulated_low": values.min(axis=0),
                "simulated_high": values.max(axis=0),
            }
            parts.append(pl.DataFrame(columns).select(pl.lit(name).alias("statistic"), pl.all()))
        return pl.concat(parts, how="vertical_relaxed")

    def _statistics(
        self, masses: Floats, error: ErrorDistribution, error_edges: Floats
    ) -> Iterator[tuple[str, tuple[Floats, Floats]]]:
        yield MASSES, _histogram(masses, self._mass_edges)
        known, entries = self._species.masses, error.calibrated(masses)
        reach = _WINDOW * error.scale_da(known)
        has_match = entries.searchsorted(known + reach) > entries.searchsorted(known - reach)
        seen = np.bincount(self._piece_of, has_match) > 0
        lengths, which, counts = np.unique(
            self._ends - self._starts, return_inverse=True, return_counts=True
        )
        yield SEEN, (lengths.astype(np.float64), np.bincount(which, seen) / counts)
        ends = np.bincount(np.r_[self._starts[seen], self._ends[seen]], minlength=self._boundaries)
        yield ENDS, (_PERCENTILES, np.percentile(ends, _PERCENTILES))
        yield ERRORS, _histogram((entries / nearest(known, entries) - 1) * 1e6, error_edges)


def _histogram(values: Floats, edges: Floats) -> tuple[Floats, Floats]:
    return (edges[1:] + edges[:-1]) / 2, np.histogram(values, edges)[0].astype(np.float64)
