import polars as pl
import pytest
from scipy.stats import binomtest

from msrecon.study.sweep.config import load_sweep
from msrecon.study.sweep.journal import COLUMNS
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.summaries import rate_table, varying, wilson
from msrecon.study.sweep.summary import trouble
from tests.study.sweep.helpers import small_sweep, trials_of


def rates_of(sweep, outcomes):
    rows = [trial.row(outcomes[trial.replicate]) for trial in trials_of(sweep)]
    return rate_table(pl.LazyFrame(rows, schema=COLUMNS), per_subject=sweep.per_subject)


@pytest.mark.parametrize(("k", "n"), [(0, 1), (1, 1), (0, 20), (7, 20), (20, 20), (10**7, 10**8)])
def test_the_interval_is_scipys(k, n):
    low, high = wilson(pl.lit(k, pl.UInt32), pl.lit(n, pl.UInt32))
    expected = binomtest(k, n, k / n).proportion_ci(method="wilson")
    assert pl.select(low=low, high=high).row(0) == pytest.approx(tuple(expected))


def test_trials_without_an_answer_count_against_the_rate():
    outcomes = [
        Outcome(status="unique", exact=True, recall=1, precision=1, seconds=1),
        Outcome(status="unique", false_claim=True, recall=0.6, precision=0.6, seconds=3),
        Outcome(status="timeout"),
        Outcome(status="crashed"),
    ]
    rates = rates_of(small_sweep(p=0.1), outcomes)
    figures = rates.select("trials", "rate", "unique", "recall", "precision", "seconds").row(0)
    assert figures == (4, 0.25, 2, 0.4, 0.8, 2)
    assert [sentence.split(";")[0] for sentence in trouble(rates)] == [
        "1 of 4 trials claimed a whole chain that was wrong",
        "1 of 4 trials crashed",
        "1 of 4 trials ran past the time limit",
    ]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"length": 9, "p": 0.1, "method": ["auto", "binary"]}, []),
        ({"length": [9, 10]}, ["p", "length"]),
        ({"length": 9, "instrument": ["tof", "orbitrap"]}, ["p", "instrument"]),
        ({"length": 9, "p": 0.1, "mass_error_ppm": [1, 2]}, ["mass_error_ppm"]),
        ({"protein": {"a": "MKV", "b": "GL"}}, ["p"]),
        ({"protein": {"a": "MKV", "b": "GL"}, "per_protein": True}, ["p", "protein"]),
    ],
)
def test_which_settings_vary(keys, expected):
    sweep = load_sweep(**keys, replicates=1, seed=1)
    assert varying(rates_of(sweep, [Outcome(status="failed")])) == expected
