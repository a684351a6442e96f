"""The folder and the coordinator, with trials run in this process."""

import json
import tracemalloc
from concurrent.futures import Future

import pytest

from msrecon.errors import InputError
from msrecon.study.sweep.engine import Engine, run_trials
from msrecon.study.sweep.journal import open_journal
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.run import run_sweep
from tests.study.sweep.helpers import engine_of, small_sweep, stored_trials, trials_of, use_engine

FAILED = Outcome(status="failed", reason="x" * 200)


@pytest.fixture
def ran(monkeypatch):
    """The numbers of the trials that were run. Each fails at once."""
    numbers = []
    use_engine(monkeypatch, engine_of(lambda trial: numbers.append(trial.number) or FAILED))
    return numbers


def test_a_drawn_seed_is_taken_up_again_and_nothing_runs_twice(ran, tmp_path):
    first = run_sweep(small_sweep(seed=None), tmp_path)
    (tmp_path / "rates.csv").unlink()
    again = run_sweep(small_sweep(seed=None), tmp_path)
    assert (again.seed, sorted(ran)) == (first.seed, list(range(12)))
    assert (tmp_path / "rates.csv").exists()


def test_the_folder_records_config_seed_and_versions(ran, tmp_path):
    run_sweep(small_sweep(molecules=float("inf")), tmp_path)
    record = json.loads((tmp_path / "sweep.json").read_text(), parse_constant=pytest.fail)
    assert (record["msrecon_format"], record["trials"]) == (1, 12)
    assert (record["sweep"]["seed"], record["sweep"]["p"]) == (5, [0.1, 0.4, 0.8])
    assert {"msrecon", "numpy", "numba", "python"} <= record["runs"][0]["versions"].keys()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 6}, "seed is 5 there and 6 here"),
        ({"length": 9}, r"length is \[24\] there and \[9\] here"),
        ({"cleavage": {"name": "uniform", "after": {"A": 2}}}, "cleavage is"),
    ],
)
def test_a_different_sweep_is_refused_and_changes_nothing(ran, tmp_path, change, message):
    run_sweep(small_sweep(), tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=rf"holds a different sweep \({message}"):
        run_sweep(small_sweep(**change), tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("rates.csv", "mine", "holds rates.csv but no sweep.json"),
        ("sweep.json", "[1, 2", "not the record of a sweep"),
        ("sweep.json", '{"msrecon_format": 2}', "upgrade msrecon"),
        ("journal.sqlite", "not a database" * 99, "it is damaged"),
    ],
)
def test_files_that_are_not_ours_stay_as_they_are(ran, tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        run_sweep(small_sweep(), tmp_path)
    assert (tmp_path / name).read_text() == content


def test_more_values_and_replicates_extend_a_folder_and_repeat_no_trial(monkeypatch, tmp_path):
    seeds = []

    def run(trial):
        seeds.append((trial.seed, trial.method))
        return Outcome(status="partial", recall=trial.seed % 100 / 100)

    use_engine(monkeypatch, engine_of(run))
    whole = {"p": [0.05, 0.1, 0.4, 0.8], "replicates": 6, "method": ["backtrack", "binary"]}
    first = run_sweep(small_sweep(), tmp_path / "grown")
    other = run_sweep(small_sweep(p=0.05, replicates=2), tmp_path / "grown")
    assert (other.rates["trials"].to_list(), len(other.trials)) == ([2], 2)
    assert other.folder_rates["trials"].sum() == 14
    run_sweep(small_sweep(**whole), tmp_path / "grown")
    assert len(seeds) == len(set(seeds)) == 48

    run_sweep(small_sweep(**whole), tmp_path / "at once")
    assert stored_trials(tmp_path / "grown").equals(stored_trials(tmp_path / "at once"))
    assert run_sweep(small_sweep(), tmp_path / "grown").rates.equals(first.rates)
    assert len(seeds) == 96


def test_two_sweeps_cannot_share_a_folder(ran, tmp_path):
    with open_journal(tmp_path / "journal.sqlite"), pytest.raises(InputError, match="is running"):
        run_sweep(small_sweep(), tmp_path)


def test_resuming_under_other_versions_says_so(ran, tmp_path):
    run_sweep(small_sweep(), tmp_path)
    record = json.loads((tmp_path / "sweep.json").read_text())
    record["runs"][0]["versions"]["numpy"] = "1.0"
    del record["msrecon_format"]
    (tmp_path / "sweep.json").write_text(json.dumps(record))
    (tmp_path / "journal.sqlite").unlink()
    said = []
    run_sweep(small_sweep(), tmp_path, notify=said.append)
    assert "mixes versions: numpy 1.0 then" in said[-1]


def test_trials_that_a_batch_hands_back_are_run_later():
    def submit(trials):
        future = Future()
        future.set_result([FAILED] * min(len(trials), 2))
        return future

    trials = trials_of(small_sweep(replicates=50))
    batches = run_trials(Engine(name="", submit=submit, slots=lambda: 3), trials, len(trials))
    assert sorted(trial.number for batch in batches for trial, _ in batch) == list(range(150))


def test_memory_does_not_grow_with_the_number_of_trials(monkeypatch, tmp_path):
    use_engine(monkeypatch, engine_of(lambda trial: FAILED))
    monkeypatch.setattr("msrecon.study.sweep.journal._PAGE_ROWS", 100)
    monkeypatch.setattr("msrecon.study.sweep.engine._LARGEST_BATCH", 25)

    def peak_bytes(replicates):
        sweep = small_sweep(p=[i / 10 for i in range(10)], replicates=replicates)
        tracemalloc.start()
        try:
            run_sweep(sweep, tmp_path / str(replicates))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak_bytes(1)
    assert peak_bytes(300) < 1.5 * peak_bytes(30)
    assert stored_trials(tmp_path / "300")["trial"].to_list() == list(range(3000))
