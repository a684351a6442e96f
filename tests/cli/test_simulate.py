import re

import pytest

from tests.cli.driver import records, run, words
from tests.proteins import MYOGLOBIN, UBIQUITIN, same_protein

PEPTIDE = UBIQUITIN[:30]


def simulate(*arguments, protein=PEPTIDE):
    return records("simulate", "--protein", protein, "--seed", 1, *arguments)[0]


def test_the_main_job_fits_a_screen_and_says_what_is_undetermined():
    done = run("simulate", "--protein", UBIQUITIN.lower() + "*", "--p", 0.1, "--seed", 1)
    lines = done.stdout.splitlines()
    assert (done.exit_code, done.stderr) == (0, "")
    assert len(lines) <= 24 and max(map(len, lines)) <= 80
    for phrase in ("2,926 of 2,926", "Method binary", "Match yes", "I from L", "undetermined"):
        assert phrase in words(done.stdout)


def test_a_drawn_seed_repeats_the_result():
    [first] = records("simulate", "--protein", PEPTIDE, "--molecules", "5fmol")
    again = records(
        "simulate", "--protein", PEPTIDE, "--molecules", "5fmol", "--seed", first["seed"]
    )
    assert again == [first]
    assert first["simulation"]["molecules"] == 3_011_070_380


def test_known_compositions_keep_i_and_l_apart(tmp_path):
    table = tmp_path / "multiset.tsv"
    found = simulate("--known-compositions", "--molecules", "inf", "--out", table)
    assert found["sequences"] in ([PEPTIDE], [PEPTIDE[::-1]])
    assert found["simulation"]["molecules"] == "inf"
    assert records("reconstruct", table)[0]["sequences"] == found["sequences"]


def test_the_advice_for_missing_pieces_works():
    short = simulate("--p", 0.2, "--molecules", 1e9, "--method", "binary", protein=MYOGLOBIN[:100])
    assert short["status"] == "failed"
    p, amount = re.search(r"missing.* p = (\S+) or (\S+) molecules", short["advice"]).groups()
    for cure in (["--p", p, "--molecules", 1e9], ["--p", 0.2, "--molecules", amount]):
        cured = simulate(*cure, "--method", "binary", protein=MYOGLOBIN[:100])
        assert (cured["score"]["exact"], cured["advice"]) == (True, None)


@pytest.mark.parametrize("protein", [PEPTIDE, "AAAA", "GG"])
@pytest.mark.parametrize("p", [0, 1])
def test_no_cut_and_every_cut_give_no_answer(protein, p):
    found = simulate("--p", p, protein=protein)
    assert (found["status"], found["sequences"]) == ("failed", [])
    assert "would need p = " in found["advice"]


@pytest.mark.parametrize("protein", ["W", "N", "GG"])
@pytest.mark.parametrize("flags", [[], ["--known-compositions"]])
def test_one_residue_or_two(protein, flags):
    assert simulate(*flags, protein=protein)["sequences"] == [protein]


def test_proforma_in_and_out():
    found = simulate("--fixed-mod", "Carbamidomethyl", protein="[Acetyl]-PEM[+15.9949]CKMWT")
    assert found["proforma"] == "[+42.010565]-PEM[+15.9949]C[+57.021464]KMWT"
    assert found["score"]["modifications_match"] is True


def test_a_bad_fasta_entry_costs_only_itself(tmp_path):
    fasta = tmp_path / "proteins.fasta"
    fasta.write_text(f">one\n{PEPTIDE}\n>two\nMKXA\n>three\n{MYOGLOBIN[:25]}\n")
    found = records(
        "simulate", "--fasta", fasta, "--seed", 7, "--out", tmp_path / "all.mgf", status=2
    )
    assert [(one["id"], one["seed"]) for one in found] == [("one", 7), ("three", 9)]
    read_back = records("reconstruct", tmp_path / "all.mgf")
    assert [one["sequences"] for one in read_back] == [one["sequences"] for one in found]
    done = run("simulate", "--fasta", fasta, "--seed", 7)
    assert "proteins.fasta, line 3: two: X at position 3" in done.stderr
    assert done.stdout.endswith("2 of 2 proteins recovered, 0 wrong answers; seed 7.\n")


def test_scans_of_a_ladder_are_saved_apart_and_merge_again(tmp_path):
    scans = tmp_path / "scans.mgf"
    found = simulate(
        "--cleavage", "ethcd", "--instrument", "top-down", "--scans", 8, "--out", scans
    )
    assert found["directed"] and found["score"]["recall"] > 0.5
    assert scans.read_text().count("BEGIN IONS") == 8
    stated = ["--cleavage", "ethcd", "--intact-mass", found["simulation"]["mass_da"]]
    [again] = records("reconstruct", scans, "--merge-scans", *stated)
    assert [one["sequence"] for one in again["contigs"]] == [
        one["sequence"] for one in found["contigs"]
    ]


def test_envelopes_are_refused_without_deconvolution(tmp_path):
    assert same_protein(
        simulate("--envelopes", "--out", tmp_path / "raw.csv")["sequences"][0], PEPTIDE
    )
    done = run("reconstruct", tmp_path / "raw.csv")
    assert done.exit_code == 2 and "--deconvolve" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either --protein SEQ or --fasta FILE"),
        (["--protein", ""], "the sequence is empty"),
        (["--protein", "MKB"], "B at position 3"),
        (["--protein", "MK", "--p", "10"], "not a probability"),
        (["--protein", "MK", "--p", "nan"], "not a probability"),
        (["--protein", "MK", "--molecules", "lots"], "not an amount"),
        (["--protein", "MK", "--molecules", "1e30"], "inf gives expected values"),
        (["--protein", "MK", "--instrument", "orbitap"], "did you mean 'orbitrap'"),
        (["--protein", "MK", "--known-compositions", "--instrument", "tof"], "skip the mass step"),
        (["--protein", "MK", "--known-compositions", "--cleavage", "etd"], "gives ions"),
        (["--protein", "MK", "--envelopes"], "--envelopes needs --out"),
        (["--protein", "MK", "--out", "peaks.doc"], "must end in one of"),
        (["--protein", "MK", "--report", "page.pdf"], "must end in one of .html"),
    ],
)
def test_bad_input_is_refused_before_any_result(arguments, message):
    done = run("simulate", *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
