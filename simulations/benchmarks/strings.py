"""Reconstruction from a complete multiset, beside factoring and beside a pass over the data."""

import time

import flint
import numpy as np

from msrecon.strings import Multiset, composition_multiset, multiset_polynomial, solve
from simulations.benchmarks.harness import Row, best_time, peak_mb
from simulations.paper.sampling import AMINO_ACIDS, random_string


def run() -> list[Row]:
    rng = np.random.default_rng(1)
    bits = random_string(rng, 255, "01")
    short, long = (random_string(rng, length, AMINO_ACIDS) for length in (200, 2000))
    return [beside_flint(bits), *beside_numpy(short, long)]


def beside_flint(bits: str) -> Row:
    """FLINT is timed on factoring alone, and msrecon on the whole job, with its exact check."""
    multiset = composition_multiset(bits)
    ring = flint.fmpz_mpoly_ctx.get(("x", "y"), "lex")
    product = ring.from_dict(dict(multiset_polynomial(multiset).terms))
    start = time.process_time()
    product.factor()
    return Row(
        job="Binary string, n = 255, from its multiset",
        peer="FLINT factoring P·P*",
        peer_seconds=time.process_time() - start,
        seconds=best_time(lambda: solve(multiset), repeats=50),
        speedup=3000,
        peak_mb=peak_mb(lambda: solve(multiset)),
        agrees=recovers(multiset, bits),
    )


def beside_numpy(short: str, long: str) -> list[Row]:
    small, large = composition_multiset(short), composition_multiset(long)
    shared = {
        "job": "Binary reduction, 2,000 residues",
        "seconds": best_time(lambda: solve(large)),
        "peak_mb": peak_mb(lambda: solve(large)),
        "agrees": recovers(small, short) and recovers(large, long),
    }
    return [
        Row(
            peer="NumPy summing each row of its multiset",
            peer_seconds=best_time(lambda: large.compositions.sum(axis=1)),
            speedup=1 / 10,
            **shared,
        ),
        Row(
            peer="the same at 200 residues",
            peer_seconds=best_time(lambda: solve(small)),
            speedup=1 / 130,
            **shared,
        ),
    ]


def recovers(multiset: Multiset, string: str) -> bool:
    return solve(multiset) == [min(string, string[::-1])]
