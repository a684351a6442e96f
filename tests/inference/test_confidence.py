"""The shipped map: its weights fit its features, and more evidence gives more confidence."""

from dataclasses import replace

import numpy as np
import pytest

from msrecon.inference.confidence.calls import Calls, _weights

CLEAR = Calls(
    log_odds=np.full(30, 30.0),
    sites=np.full(31, 60.0),
    joins=np.full(31, 400.0),
    blur=np.full(30, 0.002),
    repeated=np.zeros(30, bool),
    explained_share=0.85,
    match_worth=5.0,
    site_spread=0.2,
)


def weakened(name, where, value):
    values = getattr(CLEAR, name).copy()
    values[where] = value
    return replace(CLEAR, **{name: values})


def test_there_is_a_weight_for_each_feature():
    assert _weights().keys() == CLEAR.features().keys()


def test_clear_calls_are_confident_and_even_odds_are_not():
    assert CLEAR.confidence().min() > 0.99
    doubtful = replace(weakened("log_odds", [10, 11], 0), sites=weakened("sites", 11, 0).sites)
    assert doubtful.confidence()[10:12].max() < 0.8
    assert doubtful.confidence()[20:].min() > 0.95


def test_a_weak_join_lowers_what_lies_beyond_it():
    found, clear = weakened("joins", 22, 5).confidence(), CLEAR.confidence()
    assert (found[22:] < clear[22:]).all()
    np.testing.assert_allclose(found[:22], clear[:22])


@pytest.mark.parametrize("length", [1, 2, 4, 5])
def test_the_shortest_stretches_have_every_feature(length):
    short = {name: getattr(CLEAR, name)[:length] for name in ("log_odds", "blur", "repeated")}
    calls = replace(
        CLEAR, sites=CLEAR.sites[: length + 1], joins=CLEAR.joins[: length + 1], **short
    )
    assert {len(values) for values in calls.features().values()} == {length}
