"""`reconstruct --joint` and `--template`."""

import pytest
from lxml import html

import msrecon
from tests.cli.driver import records, run, words
from tests.proteins import UBIQUITIN, random_protein

NAME = "<b>relative"


def saved(path, protein, seed=1):
    spectrum = msrecon.simulate_spectrum(protein, p=0.15, seed=seed, instrument="orbitrap")
    msrecon.write_spectra(path, spectrum)
    return path


@pytest.fixture
def files(tmp_path):
    return [saved(tmp_path / f"run{seed}.csv", UBIQUITIN[:50], seed) for seed in (1, 2)]


@pytest.fixture
def template(tmp_path):
    (path := tmp_path / "t.fasta").write_text(f">{NAME}\n{UBIQUITIN[:50].replace('PSD', 'PAD')}\n")
    return path


def test_runs_give_one_result_with_its_differences(files, template):
    [found] = records("reconstruct", *files, "--joint", "--template", template)
    [difference], [contig] = found["differences"], found["contigs"]
    assert difference.pop("confidence") > 0.9
    assert difference == {
        "template": NAME, "position": 20, "from": "A", "to": "S", "kind": "substitution",
    }  # fmt: skip
    assert (contig["template"], contig["confirmed"]) == (NAME, [True] * 50)
    assert [one["name"] for one in found["estimates"]["runs"]] == ["run1.csv", "run2.csv"]


def test_the_text_and_the_report_show_differences_and_coverage(files, template, tmp_path):
    options = "--joint", "--template", template, "--report", tmp_path / "page.html"
    assert f"Differs {NAME}: A20S" in words(run("reconstruct", *files, *options).stdout)
    page = html.parse(tmp_path / "page.html")
    assert page.xpath("//*[@class='sequence']//i[@class='differs']/text()") == ["S"]
    assert len(page.xpath("//*[@class='bar']")) == 2
    assert f"{NAME}: 50 of 50 confirmed" in page.getroot().text_content()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "t.fasta"),
        (">a\n", "t.fasta, line 1"),
        (">a\nGAV\n>a\nGAL\n", "t.fasta, line 3: a second template is named 'a'"),
        (">a\nGAX\n", "t.fasta, line 1: template 'a'"),
    ],
)
def test_a_bad_template_file_is_refused(files, template, text, message):
    template.write_text(text)
    done = run("reconstruct", files[0], "--template", template)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in words(done.stderr)


def test_files_that_contradict_each_other_are_named(files, tmp_path):
    stranger = saved(tmp_path / "stranger.csv", random_protein(60, 1))
    done = run("reconstruct", *files, stranger, "--joint")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "run1.csv and stranger.csv share no more masses" in words(done.stderr)


def test_a_multiset_is_no_run(files, tmp_path):
    run("multiset", "0110", "--out", tmp_path / "pieces.csv")
    done = run("reconstruct", files[0], tmp_path / "pieces.csv", "--joint")
    assert done.exit_code == 2
    assert "pieces.csv: --joint takes masses" in words(done.stderr)


def test_a_reference_credits_every_chain_that_is_there(tmp_path):
    first, second = UBIQUITIN[:40], random_protein(40, 1)
    (known := tmp_path / "known.fasta").write_text(f">first\n{first}\n>second\n{second}\n")
    mixed = saved(tmp_path / "mixed.csv", msrecon.Mixture([first, second]))
    text = words(run("reconstruct", mixed, "--reference", known).stdout)
    assert "Match yes, every chain whole" in text
    assert "second: whole" in text
