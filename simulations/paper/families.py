"""The paper's large confusable sets, and how rare confusable strings are beyond the census."""

import time

import numpy as np

from msrecon.strings import composition_multiset, equicomposable, interleave, solve
from simulations.paper.sampling import markdown, random_string


def towers_table(most_factors: int) -> str:
    """01∘01∘...∘01, reconstructed from its multiset."""
    rows = []
    solve(composition_multiset("01"))  # compile outside the timing
    for factors in range(1, most_factors + 1):
        string = interleave(*["01"] * factors)
        multiset, start = composition_multiset(string), time.process_time()
        found = {way for one in solve(multiset) for way in (one, one[::-1])}
        milliseconds = 1e3 * (time.process_time() - start)
        rows.append((factors, len(string), 2**factors, len(found), milliseconds))
    return markdown(("k", "n", "Claimed", "Found", "Time (ms)"), rows)


def share_table(lengths: list[int], samples: int, seed: int) -> str:
    rng, rows = np.random.default_rng(seed), []
    for length in lengths:
        strings = (random_string(rng, length, "01") for _ in range(samples))
        rows.append((length, samples, sum(len(equicomposable(one)) > 2 for one in strings)))
    return markdown(("n", "Random binary strings", "Confusable"), rows)
