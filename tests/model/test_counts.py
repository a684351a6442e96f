import math

import numpy as np
import pytest

from msrecon.model import counts
from msrecon.simulation.fragment import fragment


def test_chance_that_every_piece_is_seen_is_the_measured_rate():
    rng = np.random.default_rng(1)
    rate = np.mean([len(fragment(np.full(19, 0.2), 4000, rng)) == 210 for _ in range(2000)])
    assert 0.3 < rate < 0.95
    assert counts.chance_all_seen(20, 0.2, 4000) == pytest.approx(rate, abs=0.03)


@pytest.mark.parametrize("length", [2, 3, 5, 40])
def test_rarest_piece_and_best_p(length):
    for p in (0.05, 0.5, 0.8):
        pieces = fragment(np.full(length - 1, p), math.inf, np.random.default_rng(0))
        assert counts.rarest_piece(length, p) == pytest.approx(pieces.counts.min())
    best = max(np.linspace(0, 1, 2001), key=lambda p: counts.rarest_piece(length, p))
    assert counts.best_p(length) == pytest.approx(best, abs=1e-3)


def test_the_range_of_p_ends_where_the_amount_just_does():
    for p in counts.p_range(153, 1e9):
        assert counts.molecules_needed(153, p) == pytest.approx(1e9)
    assert counts.p_range(153, 1e4) is None


def test_edges():
    assert counts.chance_all_seen(5, 0, math.inf) == counts.chance_all_seen(5, 1, 1e9) == 0
    assert counts.chance_all_seen(1, 0.3, 1) == counts.chance_all_seen(5, 0.5, math.inf) == 1
    assert counts.molecules_needed(5, 0) == math.inf
