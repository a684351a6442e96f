import csv
import json

import pytest

from msrecon.formats.write import write_spectra
from msrecon.simulation.experiment import simulate_spectrum
from tests.cli.driver import records, run, words
from tests.proteins import MYOGLOBIN, UBIQUITIN, same_protein

PROTEINS = UBIQUITIN[:30], MYOGLOBIN[:25]


@pytest.fixture
def files(tmp_path):
    paths = [tmp_path / "first.csv", tmp_path / "second.mgf"]
    for path, protein in zip(paths, PROTEINS, strict=True):
        write_spectra(path, simulate_spectrum(protein, p=0.1, seed=1))
    return paths


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_file_costs_only_itself_and_the_order_holds(files, tmp_path, jobs):
    bad, out = tmp_path / "bad.csv", tmp_path / "results.json"
    bad.write_text("mass\n100\n-5\n")
    done = run(
        "reconstruct", files[0], bad, "absent.csv", files[1], "--json", "--jobs", jobs, "--out", out
    )
    found = [json.loads(line) for line in done.stdout.splitlines()]
    assert done.exit_code == 2
    assert "bad.csv, line 3" in done.stderr and "absent.csv" in done.stderr
    assert [one["source"] for one in found] == list(map(str, files))
    assert all(map(same_protein, (one["sequences"][0] for one in found), PROTEINS))
    assert json.loads(out.read_text()) == found


def test_several_results_are_each_named_and_then_counted(files):
    *results, totals = run("reconstruct", *files).stdout.split("-" * 80 + "\n")
    for text, path in zip(results, files, strict=True):
        assert words(text).startswith(f"Answer {path}")
    assert words(totals) == "In all 2 results: 2 unique"


def test_standard_input_and_stated_settings(files):
    [found] = records(
        "reconstruct", "-", "--p", 0.1, "--tolerance", "1ppm", stdin=files[0].read_text()
    )
    assert same_protein(found["sequences"][0], PROTEINS[0])
    assert (found["settings"]["p"], found["settings"]["tolerance"]) == (0.1, "1ppm")


def test_a_reference_is_scored_but_changes_nothing(files):
    [plain] = records("reconstruct", files[0])
    [scored] = records("reconstruct", files[0], "--reference", PROTEINS[0])
    assert scored.items() >= plain.items()
    assert (scored["score"]["recall"], scored["shuffled_control"]["recall"]) == (1, 0)
    text = words(run("reconstruct", files[0], "--reference", PROTEINS[1]).stdout)
    assert "Match NO" in text and "By chance recall 0.00" in text


def test_a_reference_file_gives_each_result_its_best_entry(files, tmp_path):
    fasta = tmp_path / "known.fasta"
    fasta.write_text(f">heme\n{PROTEINS[1]}\n>tag\n{PROTEINS[0]}\n")
    found = records("reconstruct", *files, "--reference", fasta)
    assert [one["reference"] for one in found] == ["tag", "heme"]


def test_a_multiset_lists_its_answers_with_no_word_of_masses():
    table = run("multiset", "01001101").stdout
    text = words(run("reconstruct", "-", "--reference", "01101001", stdin=table).stdout)
    assert text.startswith("Answer standard input: one of 2 sequences (ambiguous)")
    assert "(1) 01001101 (2) 01101001" in text and "yes, one of the answers" in text
    assert "I from L" not in text


def test_evidence_files(files, tmp_path):
    report, plot, table = (tmp_path / name for name in ("page.html", "figure.svg", "peaks.csv"))
    records("reconstruct", *files, "--report", report, "--plot", plot, "--assigned", table)
    assert all(path.name in report.read_text(encoding="utf-8") for path in files)
    assert sorted(path.name for path in tmp_path.glob("*.svg")) == ["figure-1.svg", "figure-2.svg"]
    assert len({row["result"] for row in csv.DictReader(table.read_text().splitlines())}) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--tolerance", "5"], "write it as 10ppm or 0.02Da"),
        (["--intact-mass", "-1"], "must be a positive number"),
        (["--intact-mass", "nan"], "must be a positive number"),
        (["--intact-mass", "inf"], "must be a positive number"),
        (["--scan", "1", "--merge-scans"], "either --scan or --merge-scans"),
        (["--scan", "99"], "no scan '99'"),
        (["--reference", "MKB"], "--reference: B at position 3"),
        (["--reference", "absent.fasta"], "absent.fasta"),
        (["--fixed-mod", "Carbamidomethly"], "did you mean 'Carbamidomethyl'"),
        (["--out", "results.mgf"], "must end in one of"),
    ],
)
def test_bad_options_are_refused_before_any_result(files, arguments, message):
    done = run("reconstruct", files[1], *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_closed_pipe_loses_no_file(files, tmp_path, monkeypatch):
    def closed(*arguments, **options):
        raise BrokenPipeError

    monkeypatch.setattr("click.echo", closed)
    assert run("reconstruct", *files, "--out", tmp_path / "all.fasta").exit_code == 0
    assert (tmp_path / "all.fasta").read_text().count(">") == 2


def test_an_input_is_never_overwritten(files):
    before = files[0].read_bytes()
    assert "would be overwritten" in run("reconstruct", files[0], "--out", files[0]).stderr
    assert files[0].read_bytes() == before


@pytest.mark.parametrize("flag", ["--reference", "--template"])
def test_nor_is_a_file_that_an_option_names(files, tmp_path, flag):
    known = tmp_path / "known.fasta"
    known.write_text(">known\nMQIFVKTLTG\n")
    done = run("reconstruct", files[0], flag, known, "--out", known)
    assert done.exit_code == 2
    assert "would be overwritten" in done.stderr
    assert known.read_text() == ">known\nMQIFVKTLTG\n"


def test_a_report_names_no_folder_above_its_inputs(files, tmp_path):
    paths = [tmp_path / folder / "peaks.csv" for folder in ("first", "second")]
    for path in paths:
        path.parent.mkdir()
        path.write_text(files[0].read_text())
    report = tmp_path / "report.html"
    assert (
        run("reconstruct", *paths, "--method", "binary", "--p", 1, "--report", report).exit_code
        == 0
    )
    assert "second/peaks.csv" in report.read_text()
    assert str(tmp_path) not in report.read_text()


def test_modifications_are_neither_lost_from_fasta_nor_broken_on_screen(tmp_path):
    protein = "[+42.010565]-" + "KLTGAWDEFHPRSTVYKLTGEDWAFHRPSYVTKGLTAWEDFH" + "M[+15.994915]KW"
    peaks, answer = tmp_path / "peaks.csv", tmp_path / "answer.fasta"
    run("simulate", "--protein", protein, "--seed", 1, "--out", peaks)
    mods = "--fixed-mod", "Acetyl", "--variable-mod", "Oxidation"
    assert "M[+15.994915]KW" in run("reconstruct", peaks, *mods, "--out", answer).stdout
    assert f" proforma={protein} " in answer.read_text()


def test_a_lab_supplies_the_cleavage_and_tolerance_unless_they_are_stated(tmp_path):
    path = tmp_path / "masses.txt"
    path.write_text("mass\n500.25\n613.33\n")
    [taken] = records("reconstruct", path, "--lab", "acid-hydrolysate")
    [stated] = records("reconstruct", path, "--lab", "acid-hydrolysate", "--cleavage", "uniform")
    assert (taken["settings"]["cleavage"], stated["settings"]["cleavage"]) == ("acid", "uniform")
    assert taken["settings"]["tolerance"] == stated["settings"]["tolerance"] is not None
