import json

import polars as pl
import pytest
from click.testing import CliRunner

from msrecon import Chemistry
from msrecon.cli.main import main
from msrecon.study.round_trip import simulate
from tests.proteins import UBIQUITIN
from tests.study.sweep.helpers import engine_of, use_engine


@pytest.fixture
def sweep(monkeypatch, tmp_path):
    """Runs the command in an empty folder, with its trials in this process."""
    monkeypatch.chdir(tmp_path)
    use_engine(monkeypatch, engine_of())
    return lambda line: CliRunner().invoke(main, ["sweep", *line.split()])


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr("msrecon.figures.sweep.save_sweep_figures", lambda *arguments: [])


def test_a_protein_through_real_masses(sweep, tmp_path):
    protein = UBIQUITIN[:30]
    done = sweep(f"--protein {protein} --p 0.1,0.9 --method binary --replicates 3 --out out")
    assert done.exit_code == 0, done.output
    table = [line.split() for line in done.stdout.splitlines()[1:3]]
    assert table[0][:5] == ["binary", "0.1", "3/3", "1.000", "0.439-1.000"]
    assert table[1][:5] == ["binary", "0.9", "0/3", "0.000", "0.000-0.561"]
    rates = pl.read_csv(tmp_path / "out" / "rates.csv")
    assert rates.select("p", "method", "trials", "rate").rows() == [
        (0.1, "binary", 3, 1),
        (0.9, "binary", 3, 0),
    ]
    assert (tmp_path / "out" / "rates.png").read_bytes().startswith(b"\x89PNG")

    failure = pl.read_parquet(tmp_path / "out" / "trials.parquet").row(1, named=True)
    again = simulate(protein, p=0.9, seed=failure["seed"], method="binary")
    assert failure["failed_stage"] == again.result.failed_stage is not None
    assert (failure["peaks"], failure["reason"]) == (len(again.data), again.result.reason)


def test_skipped_entries_are_counted_and_their_names_stay_text(sweep, tmp_path, no_figures):
    (tmp_path / "in.fasta").write_text(">a\nMKVLIT\n>=cmd\nMKXV\n>b\nGLSDGEW\n")
    done = sweep("--fasta in.fasta --known-compositions --p 0.2 --per-protein --out out --json")
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(r["protein"], r["rate"], r["skipped"]) for r in rows] == [("a", 1, 1), ("b", 1, 1)]
    assert "skipping 1 of the FASTA entries, first '=cmd' on line 3" in done.stderr
    assert "'=cmd,3,X at position 3" in (tmp_path / "out" / "skipped.csv").read_text()


def test_without_out_the_same_command_finds_its_folder_again(sweep, tmp_path, no_figures):
    line = "--length 8 --alphabet 01 --known-compositions --replicates 2 --p "
    first, second, _ = sweep(line + "0.2"), sweep(line + "0.2"), sweep(line + "0.3")
    assert "2 are done already" in second.stderr
    assert first.stdout == second.stdout
    [folder] = tmp_path.iterdir()
    assert sorted(pl.read_csv(folder / "rates.csv")["p"]) == [0.2, 0.3]


def test_a_trial_with_every_option_is_the_simulation_of_its_seed(sweep, tmp_path, no_figures):
    flags = "--lab acid-hydrolysate --fixed-mod C+57.02 --variable-mod S+79.97 --scans 2"
    (tmp_path / "one.fasta").write_text(">one\nMKCSWSVFDE\n")
    done = sweep(f"--fasta one.fasta {flags} --intact-mass --molecules 1ng --method binary --out o")
    assert "20 trials" in done.stderr
    row = pl.read_parquet(tmp_path / "o" / "trials.parquet").row(3, named=True)
    again = simulate(
        "MKCSWSVFDE",
        lab="acid-hydrolysate",
        chemistry=Chemistry(fixed=["C+57.02"], variable=["S+79.97"]),
        scans=2,
        method="binary",
        **{key: row[key] for key in ("seed", "molecules")},
    )
    assert (row["p"], row["peaks"]) == (again.sample.p, len(again.data))
    assert row["molecules"] == pytest.approx(1e-9 / 1287.53 * 6.022e23, rel=1e-3)


def test_each_protein_gets_the_molecules_that_a_weight_holds(sweep, tmp_path):
    (tmp_path / "two.fasta").write_text(">a\nGG\n>b\nWWWW\n")
    flags = "--molecules 1fg,1pg --p 0.2 --method binary --metric recall"
    assert sweep(f"--fasta two.fasta {flags} --out o").stdout.split()[:2] == ["method", "grams"]
    trials = pl.read_parquet(tmp_path / "o" / "trials.parquet").filter(grams=1e-15)
    assert trials["molecules"].to_list() == pytest.approx(
        [6.022e8 / 132.05, 6.022e8 / 762.33], 1e-3
    )
    rates = pl.read_csv(tmp_path / "o" / "rates.csv")
    assert rates.select("grams", "trials").rows() == [(1e-15, 2), (1e-12, 2)]


def test_cutting_every_bond_is_no_false_claim(sweep, no_figures):
    row = json.loads(sweep("--protein AAAA --p 1 --method binary --replicates 1 --json").stdout)
    assert (row["rate"], row["false_claims"]) == (0, 0)


def test_a_trial_past_a_limit_is_recorded_and_the_rest_go_on(sweep, no_figures):
    pytest.importorskip("flint")
    done = sweep(
        "--length 10,300 --alphabet 01 --known-compositions --p 0.01 --molecules inf "
        "--method factor --replicates 1 --json"
    )
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(row["rate"], row["refused"]) for row in rows] == [(1, 0), (0, 1)]
    assert "1 of 2 trials were refused" in done.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "needs one of protein, fasta or length"),
        ("--length 9 --p 0.1,,0.2", "'' is not a probability"),
        ("--length 9,x", "'x' is not a valid integer"),
        ("--protein MKB", "B at position 3"),
        ("--length 9 --jobs 2 --scheduler unused", "--jobs is for local processes"),
        ("--length 9 --out taken", "a file is in the way"),
        ("absent.toml", "absent.toml: there is no such file"),
    ],
)
def test_bad_usage(sweep, tmp_path, line, message):
    (tmp_path / "taken").touch()
    done = sweep(line)
    assert done.exit_code == 2
    assert message in done.stderr
