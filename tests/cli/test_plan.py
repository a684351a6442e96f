import json
from contextlib import nullcontext

import pytest
from click.testing import CliRunner

from msrecon import load_lab
from msrecon.cli.main import main
from msrecon.study.sweep.outcome import Outcome
from tests.cli.driver import words
from tests.proteins import UBIQUITIN
from tests.study.sweep.helpers import engine_of


def plan(line):
    return CliRunner().invoke(main, ["plan", *line.split()])


def test_the_amount_in_molecules_moles_and_grams():
    text = words(plan(f"--protein {UBIQUITIN} --method binary --p 0.1").stdout)
    assert text.startswith("Answer protein: the sample at hand is enough. At p = 0.1,")
    assert "At hand 1e+12 molecules (1.7 pmol, 14 ng)" in text
    assert "Needed at p = 0.1: 6.6e+06 molecules (11 amol, 93 fg)" in text


def test_one_record_for_each_usable_entry(tmp_path):
    (tmp_path / "in.fasta").write_text(f">ubq\n{UBIQUITIN}\n>odd\nMXK\n>long\n{UBIQUITIN * 9}\n")
    done = plan(f"--fasta {tmp_path / 'in.fasta'} --method binary --molecules 1amol --json")
    short, long = map(json.loads, done.stdout.splitlines())
    assert short["moles"] == pytest.approx(1e-18)
    assert short["binary"]["p_range"][0] < short["binary"]["p"] < short["binary"]["p_range"][1]
    assert long["binary"]["p_range"] is None
    assert long["binary"]["moles_needed"] > 1e-18
    assert "skipping 'odd' on line 3" in done.stderr


def test_an_instrument_leaves_only_assembly(monkeypatch):
    def run(trial):
        how = trial.conditions
        assert (trial.method, how.instrument.name, len(trial.truth)) == ("assemble", "tof", 90)
        return Outcome(status="unique", exact=0.1 <= how.p <= 0.3 and how.molecules >= 1e8)

    monkeypatch.setattr(
        "msrecon.study.plan.planner.local_engine", lambda jobs: nullcontext(engine_of(run))
    )
    text = words(plan("--length 90 --instrument tof").stdout)
    assert "It needs every piece, and this instrument sees nothing below 200 Da" in text
    assert "Works with what is at hand: p from 0.1 to 0.3" in text
    assert "Needed at p = 0.2: 1e+08 molecules (170 amol" in text


def test_a_lab_and_the_options_of_simulate_reach_the_trials(monkeypatch):
    def run(trial):
        how = trial.conditions
        assert (how.cleavage.name, how.instrument.error_ppm, how.scans) == ("lys-c", 3, 2)
        assert (str(how.chemistry.fixed[0]), trial.intact_mass) == ("C+57.021464", True)
        return Outcome(status="partial", recall=0.7 * (how.p > 0.5 and how.molecules > 5e12))

    monkeypatch.setattr(
        "msrecon.study.plan.planner.local_engine", lambda jobs: nullcontext(engine_of(run))
    )
    options = "--mass-error-ppm 3 --scans 2 --fixed-mod Carbamidomethyl --intact-mass"
    goal = "--molecules 1ug --metric recall --target 0.6 --seed 1"
    text = words(plan(f"--protein {UBIQUITIN[:25]} --lab lys-c-digest {options} {goal}").stdout)
    assert "It needs every bond cut alike" in text
    assert "a mean recall of 60%" in text
    assert "Works with what is at hand: p from 0.6 to 0.95" in text
    assert f"Needed at p = {load_lab('lys-c-digest').p}: 1e+13 molecules" in text


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("--length 1", "Needed at p = 0.5: 30 molecules"),
        ("--length 50 --p 0", "No amount within reach is enough at p = 0"),
        ("--length 8000 --p 0.5", "No amount within reach is enough at p = 0.5"),
        ("--length 50 --molecules inf", "At hand any amount"),
        ("--length 50 --molecules 1000", "Answer random-50: the sample at hand is too little"),
        ("--length 50 --instrument tof", "no setting was found to work Next Try --method assemble"),
    ],
)
def test_extremes(line, phrase):
    assert phrase in words(plan(f"{line} --method binary").stdout)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "give one of --protein, --fasta or --length"),
        ("--length 0", "length must be between 1 and"),
        ("--length 9 --target nan", "target must be between"),
    ],
)
def test_bad_usage(line, message):
    done = plan(line)
    assert done.exit_code == 2
    assert message in done.stderr
