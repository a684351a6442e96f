"""What the coordinator makes of Dask's errors. A real cluster runs in test_resume.py."""

from concurrent.futures import Future
from types import SimpleNamespace

import pytest

from msrecon.study.sweep.cluster import _run_batch, cluster_engine
from msrecon.study.sweep.engine import run_trials
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.sandbox import EngineError
from tests.study.sweep.helpers import small_sweep, trials_of

distributed = pytest.importorskip("distributed")

TRIALS = trials_of(small_sweep(replicates=30))


def outcomes_on(monkeypatch, settle):
    def submit(function, trials, version):
        future = Future()
        settle(future, trials)
        return future

    client = SimpleNamespace(
        status="running",
        get_executor=lambda pure: SimpleNamespace(submit=submit),
        nthreads=lambda: {"worker": 1},
        run=lambda *arguments, **options: None,
        close=lambda: None,
    )
    monkeypatch.setattr(distributed, "Client", lambda *arguments, **options: client)
    with cluster_engine("unused") as engine:
        batches = run_trials(engine, TRIALS, len(TRIALS))
        return {trial.number: outcome for batch in batches for trial, outcome in batch}


def test_only_the_trial_that_kills_whole_workers_is_blamed(monkeypatch):
    def settle(future, trials):
        if TRIALS[40] in trials:
            future.set_exception(distributed.KilledWorker("task", SimpleNamespace(address=""), 3))
        else:
            future.set_result([Outcome(status="unique")] * len(trials))

    outcomes = outcomes_on(monkeypatch, settle)
    assert len(outcomes) == len(TRIALS)
    assert [number for number, one in outcomes.items() if one.status == "crashed"] == [40]
    assert outcomes[40].worker_deaths == 4


def test_a_dropped_batch_stops_the_sweep_and_blames_no_trial(monkeypatch):
    with pytest.raises(EngineError, match="the scheduler dropped it"):
        outcomes_on(monkeypatch, lambda future, trials: future.cancel())


def test_a_worker_with_another_release_is_refused():
    with pytest.raises(EngineError, match=r"but the sweep runs 0\.0\.1"):
        _run_batch(TRIALS, "0.0.1")
