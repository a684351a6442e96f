"""The shipped map: its weights fit its features, and more evidence gives more confidence."""

from dataclasses import replace

import numpy as np
import pytest

from msrecon.inference.confidence.calls import Calls, fitted_weights

ROUTES = ("assembly", "ladder", "hydrolysis")
CLEAR = Calls(
    log_odds=np.full(30, 30.0),
    sites=np.full(31, 60.0),
    repeated=np.zeros(30, bool),
    explained_share=0.85,
    rich_site=60.0,
)


def weakened(name, where, value):
    values = getattr(CLEAR, name).copy()
    values[where] = value
    return replace(CLEAR, **{name: values})


@pytest.mark.parametrize("calls", [replace(CLEAR, route=route) for route in ROUTES])
def test_there_is_a_weight_for_each_feature(calls):
    assert fitted_weights()[calls.route].keys() == calls.features().keys()


def test_clear_calls_are_confident_and_even_odds_are_not():
    assert replace(CLEAR, is_whole=True).confidence().min() > 0.99
    assert CLEAR.confidence()[5:-5].min() > 0.95
    doubtful = replace(weakened("log_odds", [10, 11], 0), sites=weakened("sites", 11, 0).sites)
    assert doubtful.confidence()[10:12].max() <= 0.5
    assert doubtful.confidence()[20:-5].min() > 0.95


def test_a_faint_stretch_is_trusted_less_beside_rich_ones():
    faint = replace(CLEAR, sites=np.full(31, 8.0), rich_site=8.0)
    assert (replace(faint, rich_site=700.0).confidence() < faint.confidence()).all()


def test_a_weak_join_lowers_what_lies_beyond_it():
    kept = weakened("sites", 20, 0).confidence() / CLEAR.confidence()
    assert kept[27] < kept[2] < 1


def test_a_join_that_few_pieces_span_lowers_what_lies_beyond_it():
    is_thin = np.arange(31) == 20
    thin = replace(CLEAR, spans=np.where(is_thin, 12, 500), spanned_shares=1 - 0.7 * is_thin)
    assert thin.confidence()[25] < 0.95 < thin.confidence()[10]


@pytest.mark.parametrize("route", ROUTES)
def test_no_loss_of_evidence_raises_a_confidence(route):
    calls = replace(CLEAR, route=route)
    poorer = (
        replace(calls, sites=weakened("sites", [3, 14, 26], 4).sites),
        replace(calls, log_odds=weakened("log_odds", [3, 14], 2).log_odds),
        replace(calls, explained_share=0.2, repeated_share=0.3),
        replace(calls, repeated=weakened("repeated", slice(4, 12), True).repeated),
    )
    for one in poorer[: 3 if calls.is_ladder else 4]:  # a ladder drops its repeats instead
        change = one.confidence() - calls.confidence()
        assert change.min() < 0
        assert change.max() <= 0


@pytest.mark.parametrize("length", [1, 2, 4, 5])
def test_the_shortest_stretches_have_every_feature(length):
    short = {name: getattr(CLEAR, name)[:length] for name in ("log_odds", "repeated")}
    calls = replace(CLEAR, sites=CLEAR.sites[: length + 1], **short)
    assert {len(values) for values in calls.features().values()} == {length}
