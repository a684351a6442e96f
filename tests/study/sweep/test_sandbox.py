import sys
from functools import partial

import pytest

from msrecon.study.sweep.sandbox import EngineError, Sandbox
from tests.study.sweep import helpers

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

GOOD = helpers.trials_of(helpers.small_sweep())[0]


@pytest.fixture(scope="module")
def sandbox():
    sandbox = Sandbox()
    yield sandbox
    sandbox.close()


def run(sandbox, fault, **changes):
    return sandbox.run([helpers.FaultyTrial(**vars(GOOD) | changes, fault=fault)])[0]


def test_compiling_counts_neither_as_time_nor_against_the_limit(sandbox):
    outcome = run(sandbox, helpers.compile_slowly, time_limit_s=1)
    assert outcome.exact
    assert outcome.seconds < 1


def test_an_exception_is_recorded_with_its_place(sandbox):
    outcome = run(sandbox, helpers.raise_error)
    assert (outcome.status, outcome.failed_stage, outcome.exact) == ("crashed", "inference", False)
    assert "ZeroDivisionError in raise_error" in outcome.reason


def test_stray_output_does_no_harm(sandbox):
    assert run(sandbox, partial(print, "half a line", end="")).exact


def test_a_kernel_that_never_returns_is_ended_at_the_limit(sandbox):
    outcome = run(sandbox, helpers.spin_in_compiled_code, time_limit_s=0.3)
    assert (outcome.status, outcome.failed_stage) == ("timeout", "inference")
    assert outcome.reason == "ran past the time limit of 0.3 s"


def test_a_trial_that_kills_its_process_is_blamed_and_one_that_is_unlucky_is_not(sandbox, tmp_path):
    guilty = run(sandbox, helpers.die)
    assert (guilty.status, guilty.failed_stage, guilty.worker_deaths) == ("crashed", "inference", 2)
    assert "ended with signal 9" in guilty.reason
    unlucky = run(sandbox, partial(helpers.die_once, tmp_path / "died"))
    assert (unlucky.exact, unlucky.worker_deaths) == (True, 1)


def test_a_worker_that_cannot_start_stops_the_sweep_and_blames_no_trial(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "not a number")
    with pytest.raises(EngineError, match="cannot start a trial: the worker process ended"):
        Sandbox().run([GOOD])
