from itertools import combinations, pairwise, product

import numpy as np
import pytest

from msrecon.inference.ladder.paths import Graph, sum_paths

SIZE = 15


def random_graph(seed, log_weight, longest):
    """Steps are longer than twice the reach of sharing, as residues are."""
    rng = np.random.default_rng(seed)
    inner = np.linspace(1.2, 8.8, SIZE - 4) + rng.uniform(-0.3, 0.3, SIZE - 4)
    place = np.r_[0.0, 0.1, inner, 9.9, 10.0]
    depth = np.minimum(place, 10 - place)
    start, end = np.nonzero((place - place[:, None] > 0.9) & (place - place[:, None] < longest))
    peaks = np.where(depth[:, None] > 0.5, rng.integers(-1, 3, (SIZE, 2)), -1)
    return Graph(
        roots=(2, 2),
        split=int((place < 5).sum()),
        depth=depth,
        weight=np.exp(rng.normal(log_weight, 1, SIZE) * (depth > 0.5)),
        peaks=peaks,
        gains=rng.uniform(1, 9, (SIZE, 2)),
        sharing_depth=0.45,
        start=start,
        end=end,
        steps=rng.random(len(start)),
    )


def refund(graph, left, right):
    if not left < graph.split <= right or abs(graph.depth[left] - graph.depth[right]) >= 0.45:
        return []
    return [
        1 / min(graph.gains[left, i], graph.gains[right, j])
        for i, j in product(range(2), repeat=2)
        if graph.peaks[left, i] == graph.peaks[right, j] >= 0
    ]


def every_path(graph):
    index = {pair: step for step, pair in enumerate(zip(graph.start, graph.end, strict=True))}
    inner = [chosen for size in range(10) for chosen in combinations(range(2, SIZE - 2), size)]
    for start, chosen, end in product((0, 1), inner, (SIZE - 2, SIZE - 1)):
        path = [start, *chosen, end]
        if all(pair in index for pair in pairwise(path)):
            steps = [index[pair] for pair in pairwise(path)]
            refunds = [factor for pair in combinations(path, 2) for factor in refund(graph, *pair)]
            yield steps, np.log([*graph.steps[steps], *refunds, *graph.weight[path]]).sum()


@pytest.mark.parametrize("longest", [2.4, 11])
@pytest.mark.parametrize(("seed", "log_weight"), [(1, 0), (2, 2), (3, -2), (4, 35), (5, 80)])
def test_the_sum_equals_that_over_every_path(seed, log_weight, longest):
    graph = random_graph(seed, log_weight, longest)
    listed = list(every_path(graph))
    log_total = np.logaddexp.reduce([score for _, score in listed])
    chance = np.zeros(len(graph.steps))
    for steps, score in listed:
        chance[steps] += np.exp(score - log_total)

    found_total, found_chance = sum_paths(graph)
    assert found_total == pytest.approx(log_total)
    assert found_chance == pytest.approx(chance, abs=1e-5)
