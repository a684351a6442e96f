import pytest

from msrecon.errors import InputError
from msrecon.study.sweep.config import load_sweep
from tests.proteins import random_protein
from tests.study.sweep.helpers import small_sweep, trials_of


def experiments(sweep):
    return {(t.name, t.conditions.p, t.replicate): (t.seed, t.truth) for t in trials_of(sweep)}


def test_a_trial_keeps_its_seed_in_a_larger_grid_in_another_order():
    small = experiments(small_sweep())
    large = experiments(small_sweep(length=[9, 24], p=[0.8, 0.05, 0.4, 0.1], replicates=6))
    assert small.items() <= large.items()
    assert len({seed for seed, _ in large.values()}) == len(large) == 48


def test_stored_folders_can_rely_on_the_seeds_and_the_order():
    trial = trials_of(small_sweep(method=["binary", "backtrack"]))[9]
    assert (trial.method, trial.conditions.p, trial.replicate) == ("backtrack", 0.4, 1)
    assert trial.seed == 43446812289825


def test_another_seed_changes_every_trial():
    first, second = experiments(small_sweep()), experiments(small_sweep(seed=6))
    assert not set(first.values()) & set(second.values())


def test_methods_share_spectra_and_settings_share_strings():
    trials = trials_of(small_sweep(method=["binary", "backtrack"]))
    for one, other in zip(trials[::2], trials[1::2], strict=True):
        assert (one.seed, one.truth, one.conditions) == (other.seed, other.truth, other.conditions)
    assert len({trial.truth for trial in trials}) == 4
    assert set("".join(trial.truth for trial in trials)) == set("ACGT")


def test_the_grid_holds_every_combination_once():
    sweep = load_sweep(
        protein="MKV",
        p=[0.1, 0.2],
        molecules=[1e3, float("inf")],
        instrument=["tof", "orbitrap"],
        mass_error_ppm=[1, 9],
        cleavage=["uniform", "acid"],
        replicates=1,
        seed=1,
    )
    grid = {trial.conditions for trial in trials_of(sweep)}
    assert len(grid) == sweep.trial_count == 32
    assert {conditions.instrument.error_ppm for conditions in grid} == {1, 9}


@pytest.fixture
def fasta(tmp_path):
    path = tmp_path / "proteins.fasta"
    entries = [f">p{i} protein number {i}\n{random_protein(20, i)}\n" for i in range(30)]
    path.write_text("".join(entries) + ">odd\nMKXV\n>empty\n>p0\nMKV\n")
    return path


def test_unusable_entries_are_skipped_and_repeated_names_kept_apart(fasta):
    source = load_sweep(fasta=fasta).source
    assert [(entry.protein, entry.line) for entry in source.skipped] == [("odd", 61), ("empty", 63)]
    assert "X at position 3" in source.skipped[0].reason
    assert [member.name for member in source.members[-2:]] == ["p29", "p0 (2)"]


def test_samples_follow_the_seed_and_nest(fasta):
    def names(sample, seed):
        return {t.name for t in trials_of(load_sweep(fasta=fasta, sample=sample, seed=seed))}

    assert len(names(5, 1)) == 5
    assert names(5, 1) < names(9, 1)
    assert names(5, 1) != names(5, 2)
    with pytest.raises(InputError, match="a sample of 32 is more than the 31 usable entries"):
        names(32, 1)
