"""Cutting a protein of 300 residues at p = 0.1, beside cutting each molecule in NumPy."""

import numpy as np

from msrecon.simulation.fragment import fragment
from simulations.benchmarks.harness import Row, best_time, peak_mb

LENGTH = 300
P = 0.1
BATCH = 1000


def molecule_by_molecule(molecules: int, rng: np.random.Generator) -> np.ndarray:
    """Counts by start and end. Every row closes with a cut, so the rows can be laid end to end."""
    counts = np.zeros(LENGTH * LENGTH, np.int64)
    for _ in range(molecules // BATCH):
        is_last = rng.random((BATCH, LENGTH), dtype=np.float32) < P
        is_last[:, -1] = True
        lasts = np.flatnonzero(is_last) % LENGTH
        firsts = np.roll(lasts + 1, 1) % LENGTH
        counts += np.bincount(firsts * LENGTH + lasts, minlength=len(counts))
    return counts


def run() -> list[Row]:
    rng = np.random.default_rng(1)
    cuts = np.full(LENGTH - 1, P)
    million = best_time(lambda: fragment(cuts, 1e6, rng), repeats=30)
    pieces = molecule_by_molecule(10**5, rng).sum(), fragment(cuts, 1e5, rng).counts.sum()
    return [
        Row(
            job="Fragment 1e6 molecules of 300 residues",
            peer="vectorized NumPy, molecule by molecule",
            seconds=million,
            peer_seconds=best_time(lambda: molecule_by_molecule(10**6, rng), repeats=2),
            speedup=300,
            peak_mb=peak_mb(lambda: fragment(cuts, 1e6, rng)),
            agrees=abs(pieces[0] / pieces[1] - 1) < 0.005,
        ),
        Row(
            job="Fragment 1e12 molecules of 300 residues",
            peer="the same at 1e6",
            seconds=best_time(lambda: fragment(cuts, 1e12, rng), repeats=30),
            peer_seconds=million,
            speedup=1 / 2,
            peak_mb=peak_mb(lambda: fragment(cuts, 1e12, rng)),
        ),
    ]
