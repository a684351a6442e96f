"""The closed form against measured rates."""

import numpy as np
import pytest

from msrecon.chemistry.protein import Protein
from msrecon.model.counts import chance_all_seen
from msrecon.model.instrument import Instrument
from msrecon.study.plan.complete import plan_complete
from msrecon.study.sweep.config import load_sweep
from msrecon.study.sweep.worker import run_trial
from tests.proteins import UBIQUITIN
from tests.study.sweep.helpers import trials_of

PROTEIN = Protein(UBIQUITIN[:30])


def measured_rate(p, molecules, replicates=10, **keys):
    sweep = load_sweep(
        protein=PROTEIN.sequence,
        p=p,
        molecules=round(molecules),
        method="binary",
        replicates=replicates,
        seed=3,
        **keys,
    )
    return np.mean([run_trial(trial, lambda stage: None).exact for trial in trials_of(sweep)])


def test_both_ends_of_the_range_work_and_well_outside_it_nothing_does():
    low, high = plan_complete(PROTEIN, instrument=Instrument(), molecules=1e8).p_range
    assert measured_rate(low, 1e8) == measured_rate(high, 1e8) == 1
    assert measured_rate(low / 5, 1e8) == measured_rate(high + 0.12, 1e8) == 0


@pytest.mark.parametrize("p", [None, 0.3])
def test_the_amount_suffices_and_a_fiftieth_of_it_does_not(p):
    advice = plan_complete(PROTEIN, instrument=Instrument(), molecules=1e12, p=p)
    assert measured_rate(advice.p, advice.molecules_needed) == 1
    assert measured_rate(advice.p, advice.molecules_needed / 50) <= 0.1


def test_the_predicted_curve_holds_halfway_down():
    predicted = chance_all_seen(len(PROTEIN), 0.3, 3e5)
    assert 0.3 < predicted < 0.7
    measured = measured_rate(0.3, 3e5, replicates=200, known_compositions=True)
    assert measured == pytest.approx(predicted, abs=3 * 0.5 / 200**0.5)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"mass_range_da": (300, 1e5)}, "sees nothing below 300 Da"),
        ({"mass_range_da": (0, 2000)}, "sees nothing above 2,000 Da"),
        ({"lost_share": 0.1}, "loses 10% of them"),
    ],
)
def test_an_instrument_that_misses_pieces_rules_the_route_out(keys, cause):
    advice = plan_complete(PROTEIN, instrument=Instrument(**keys), molecules=1e12)
    assert (advice.p_range, advice.molecules_needed) == (None, None)
    assert cause in advice.note
    assert measured_rate(0.07, 1e12, replicates=2, instrument=keys) == 0
