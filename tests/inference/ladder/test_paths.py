from itertools import combinations, pairwise, product

import numpy as np
import pytest

from msrecon.inference.ladder.paths import Graph, sum_paths


def random_graph(seed, log_weight):
    """Steps are longer than twice the reach of sharing, as residues are."""
    rng = np.random.default_rng(seed)
    place = np.r_[0.0, 0.1, np.sort(rng.uniform(1, 9, 9)), 9.9, 10.0]
    depth = np.minimum(place, 10 - place)
    steps = rng.random((13, 13)) * (place - place[:, None] > 0.9)
    sharing = np.where(abs(depth - depth[:, None]) < 0.45, rng.random((13, 13)), 1.0)
    sharing[depth < 0.5] = sharing[:, depth < 0.5] = 1.0  # a terminus has no peaks to share
    return Graph(
        roots=(2, 2),
        split=int((place < 5).sum()),
        depth=depth,
        weight=np.exp(rng.normal(log_weight, 1, 13) * (depth > 0.5)),
        steps=steps,
        sharing=np.minimum(sharing, sharing.T),
    )


def every_path(graph):
    inner = [chosen for size in range(10) for chosen in combinations(range(2, 11), size)]
    for start, chosen, end in product((0, 1), inner, (11, 12)):
        path = [start, *chosen, end]
        factors = [graph.steps[step] for step in pairwise(path)]
        factors += [graph.sharing[a, b] for a, b in combinations(path, 2) if a < graph.split <= b]
        if all(factors):
            yield path, np.log([*factors, *graph.weight[path]]).sum()


@pytest.mark.parametrize(
    ("seed", "log_weight"), [(1, 0), (2, 0), (3, 2), (4, -2), (5, 35), (6, 35)]
)
def test_the_sum_equals_that_over_every_path(seed, log_weight):
    graph = random_graph(seed, log_weight)
    listed = list(every_path(graph))
    log_total = np.logaddexp.reduce([score for _, score in listed])
    chance = np.zeros((13, 13))
    for path, score in listed:
        chance[path[:-1], path[1:]] += np.exp(score - log_total)

    found = sum_paths(graph)
    assert found.log_total == pytest.approx(log_total)
    assert found.chance == pytest.approx(chance, abs=1e-4)
    assert found.best in [path for path, _ in listed]
