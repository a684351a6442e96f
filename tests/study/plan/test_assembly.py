import numpy as np

from msrecon.study.plan.assembly import SCANNED_P, plan_assembly
from msrecon.study.sweep.config import load_sweep
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.worker import run_trial
from tests.proteins import UBIQUITIN
from tests.study.sweep.helpers import engine_of, trials_of


def experiment(**keys):
    stated = {"protein": UBIQUITIN[:40], "p": SCANNED_P, "method": "assemble", "replicates": 10}
    return load_sweep(**stated | {"seed": 1} | keys)


def planned_for(works, **keys):
    """The advice in a world where `works(p, molecules)` decides each trial."""

    def run(trial):
        p = trial.conditions.p
        return Outcome(status="partial", exact=works(p, trial.conditions.molecules), recall=1 - p)

    return plan_assembly(experiment(**keys), engine_of(run), target=0.9)


def test_the_range_is_unbroken_and_the_amount_is_the_least():
    advice = planned_for(lambda p, n: p not in (0.05, 0.6) and n >= 2500)
    assert (advice.p_range, advice.p, advice.molecules_needed) == ((0.1, 0.45), 0.2, 3000)
    assert advice.rates.filter(p=0.6)["trials"].item() == 3


def test_with_too_little_at_hand_it_says_how_much_would_do():
    advice = planned_for(lambda p, n: n >= 5e6, molecules=1000)
    assert (advice.p_range, advice.molecules_needed) == (None, 1e7)


def test_when_nothing_works_it_promises_nothing():
    advice = planned_for(lambda p, n: False)
    assert (advice.p_range, advice.molecules_needed, advice.p) == (None, None, 0.02)
    assert "in 90% of its trials" in advice.note


def test_the_advice_holds_on_fresh_spectra():
    bench = {"protein": UBIQUITIN[:30], "p": 0.2, "instrument": {"min_copies": 1000}}
    advice = plan_assembly(experiment(**bench, molecules=1e7, replicates=5), engine_of(), target=1)

    def measured_rate(molecules, replicates):
        trials = trials_of(experiment(**bench, molecules=molecules, replicates=replicates, seed=2))
        return np.mean([run_trial(trial, lambda stage: None).exact for trial in trials])

    assert advice.molecules_needed < 1e7
    assert measured_rate(advice.molecules_needed, 8) >= 0.75
    assert measured_rate(advice.molecules_needed / 10, 2) == 0
