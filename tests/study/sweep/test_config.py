from pathlib import Path

import pytest

from msrecon.errors import InputError
from msrecon.study.sweep.config import load_sweep

SHIPPED = sorted((Path(__file__).parents[3] / "configs").glob("sweep-*.toml"))


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_the_shipped_configs_load(path):
    assert load_sweep(path).trial_count > 100


def test_paths_are_relative_to_the_file_and_flags_win(tmp_path):
    (tmp_path / "two.fasta").write_text(">a\nMKV\n>b\nGLS\n")
    (tmp_path / "mine.toml").write_text("error_ppm = 7\n")
    config = tmp_path / "sweep.toml"
    config.write_text('fasta = "two.fasta"\nsample = 1\ninstrument = "mine.toml"\np = [0.1, 0.2]\n')
    sweep = load_sweep(config, p=0.3, seed=None)
    assert (sweep.p, sweep.instrument[0].error_ppm, sweep.trial_count) == ((0.3,), 7, 20)
    assert load_sweep(config, length=9).source.is_random


def test_flags_and_a_file_describe_the_same_sweep(tmp_path):
    config = tmp_path / "sweep.toml"
    config.write_text('protein = "mkv gls*"\nmolecules = [1000, inf]\np = 1\n')
    by_flags = load_sweep(protein="MKVGLS", molecules=[1e3, float("inf")], p=[1.0])
    assert load_sweep(config).describe() == by_flags.describe()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("replicats = 3", r"sweep\.toml: unknown sweep key 'replicats': did you mean 'replicates'"),
        ("msrecon_format = 2", "upgrade msrecon"),
        ("p = [0.1, 10]", r"sweep\.toml: p must be between 0 and 1, not 10"),
        ("p = []", "p needs at least one value"),
        ("p = [0.1, 0.1]", "p lists 0.1 twice"),
        ('p = "0.1,0.2"', "p must be a number"),
        ("molecules = 1e19", "molecules must be between 1 and 1e"),
        ('method = "assembel"', "did you mean 'assemble'"),
        ('instrument = "orbitrop"', "did you mean 'orbitrap'"),
        ("instrument = [{error_ppm = 1}, {error_ppm = 2}]", "instrument lists 'custom' twice"),
        ('per_protein = "yes"', "per_protein must be true or false"),
        ('protein = "MKV"', "one of protein, fasta or length to cut, not protein and length"),
        ('protein = "MK."', r"sweep\.toml: '\.' at position 3"),
        ("sample = 3", "sample goes with fasta, not with length"),
        ('alphabet = "01"', "the symbol '0' has no mass"),
        ('alphabet = "AAC"', "alphabet must list each symbol once"),
        ('known_compositions = true\nmethod = "assemble"', "which the method assemble needs"),
        ('known_compositions = true\ninstrument = "tof"', "which an instrument needs"),
        ("replicates = 1e9", "the grid has 8,000,000,000 trials; the limit is 100,000,000"),
        (
            f"molecules = {list(range(1, 201))}\nmass_error_ppm = {list(range(100))}",
            "the grid has 160,000 settings; the limit is 100,000",
        ),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_key_is_named(tmp_path, line, message):
    config = tmp_path / "sweep.toml"
    config.write_text(f"length = 20\n{line}\n")
    with pytest.raises(InputError, match=message):
        load_sweep(config)
