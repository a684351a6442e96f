import math
import time

import numpy as np
import pytest

from msrecon.study.plan.assembly import plan_assembly
from msrecon.study.plan.bench import Bench, Goal
from msrecon.study.plan.planner import SCANNED_P
from msrecon.study.sweep.config import load_sweep
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.worker import run_trial
from tests.proteins import UBIQUITIN
from tests.study.sweep.helpers import engine_of, trials_of

EXACT = Goal("exact", 0.9)


def experiment(**keys):
    stated = {"protein": UBIQUITIN[:40], "p": SCANNED_P, "method": "assemble", "replicates": 10}
    return load_sweep(**stated | {"seed": 1} | keys)


def planned(engine, goal=EXACT, limit_s=math.inf, progress=lambda stage, share: None, **keys):
    sweep = experiment(**keys)
    bench = Bench(sweep, engine, goal, progress, limit_s)
    return plan_assembly(bench, goal, sweep.p, 0.2, sweep.molecules[0])


def planned_for(works, **keys):
    """The advice in a world where `works(p, molecules)` decides each trial."""

    def run(trial):
        p = trial.conditions.p
        return Outcome(status="partial", exact=works(p, trial.conditions.molecules), recall=1 - p)

    return planned(engine_of(run), **keys)


def test_the_range_is_unbroken_the_amount_is_the_least_and_only_edges_get_every_trial():
    advice = planned_for(lambda p, n: p not in (0.05, 0.6) and n >= 2500)
    assert (advice.p_range, advice.p, advice.molecules_needed) == ((0.1, 0.45), 0.2, 3000)
    at_hand = dict(advice.rates.filter(molecules=1e12).select("p", "trials").rows())
    assert at_hand == {0.05: 2, 0.1: 10, 0.2: 10, 0.3: 1, 0.45: 10, 0.6: 2}
    assert advice.rates.filter(rate=0)["trials"].sum() == 6


def test_a_lucky_first_trial_is_not_taken_for_an_edge():
    def run(trial):
        works = trial.conditions.p < 0.4 or trial.replicate == 0
        return Outcome(status="partial", exact=works and trial.conditions.molecules > 1e11)

    assert planned(engine_of(run)).p_range == (0.02, 0.3)


def test_with_too_little_at_hand_it_says_how_much_would_do():
    advice = planned_for(lambda p, n: n >= 5e6, molecules=1000)
    assert (advice.p_range, advice.molecules_needed) == (None, 1e7)


def test_when_nothing_works_it_promises_nothing():
    advice = planned_for(lambda p, n: False)
    assert (advice.p_range, advice.molecules_needed, advice.p) == (None, None, 0.02)
    assert "gave 90% of trials exact; --metric recall" in advice.note


def test_recall_can_be_the_goal_where_nothing_is_exact():
    advice = planned_for(lambda p, n: False, goal=Goal("recall", 0.7))
    assert (advice.p_range, advice.p) == ((0.02, 0.3), 0.2)
    assert advice.rates.filter(p=0.45)["trials"].item() == 3


def test_once_trials_succeed_the_others_get_a_multiple_of_their_time():
    limits = []

    def run(trial):
        limits.append(trial.time_limit_s)
        return Outcome(status="unique", exact=True, seconds=2.0)

    planned(engine_of(run))
    assert (limits[0], set(limits[1:])) == (300, {30})


@pytest.mark.parametrize(
    ("limit_s", "compile_s", "p_range", "note"),
    [
        (5.5, 0, None, "before any setting was shown to work"),
        (11.5, 0, (0.2, 0.2), "less sample, or a wider range of p, may work too"),
        (5.5, 1, (0.02, 0.6), None),
    ],
)
def test_a_time_limit_gives_what_is_confirmed_by_then(
    monkeypatch, limit_s, compile_s, p_range, note
):
    clock, shares = [0.0], []
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])

    def run(trial):
        clock[0] += min(1, trial.time_limit_s)
        if trial.time_limit_s < 1:
            return Outcome(status="timeout")
        return Outcome(status="unique", exact=True, seconds=1.0, compile_seconds=compile_s)

    advice = planned(engine_of(run), limit_s=limit_s, progress=lambda _, at: shares.append(at))
    assert advice.p_range == p_range
    assert advice.note.endswith(note) if note else advice.note is None
    assert compile_s or clock[0] == limit_s
    assert not advice.rates["timeout"].sum()
    assert shares == sorted(shares) != []


def test_the_advice_holds_on_fresh_spectra():
    bench = {"protein": UBIQUITIN[:30], "p": 0.2, "instrument": {"min_copies": 1000}}
    advice = planned(engine_of(), Goal("exact", 1), **bench, molecules=1e7, replicates=5)

    def measured_rate(molecules, replicates):
        trials = trials_of(experiment(**bench, molecules=molecules, replicates=replicates, seed=2))
        return np.mean([run_trial(trial, lambda stage: None).exact for trial in trials])

    assert advice.molecules_needed < 1e7
    assert measured_rate(advice.molecules_needed, 8) >= 0.75
    assert measured_rate(advice.molecules_needed / 10, 2) == 0
