import json
import sys

import pytest
from click.testing import CliRunner

from msrecon.cli.main import main
from tests.proteins import UBIQUITIN

FOUR = ["01001101", "01101001", "10010110", "10110010"]


def run(*arguments):
    return CliRunner().invoke(main, ["confusable", *map(str, arguments)], catch_exceptions=False)


def test_the_papers_first_example():
    record = json.loads(run("01001101", "--json").stdout)
    assert (record["strings"], record["nu"], record["unique_by_length"]) == (FOUR, 2, False)
    assert record["factors"] == [
        {"polynomial": "1 + x + x*y", "palindromic": False},
        {"polynomial": "1 + x^2*y + x^3*y^3", "palindromic": False},
    ]
    text = run("01001101").stdout
    assert "Confusable: 4 = 2^2 strings" in text
    assert "An interleaving: 01 o 01" in text
    assert "length alone" not in text


def test_strings_that_are_unique():
    assert "The length alone guarantees it: n + 1 = 5 is" in run("ACAB").stdout
    assert "Unique, and a palindrome: 1 = 2^0" in run("ABA").stdout
    assert max(map(len, run(UBIQUITIN).stdout.splitlines())) < 100


def test_the_set_is_listed_where_factoring_is_not_possible(monkeypatch):
    assert "the limit for factoring" in run("01" * 600).stdout
    monkeypatch.setitem(sys.modules, "flint", None)
    record = json.loads(run("01001101", "--json").stdout)
    assert (record["strings"], record["nu"], record["factors"]) == (FOUR, 2, None)
    assert "needs the 'algebra' extra" in record["factors_omitted"]


def test_screening(tmp_path):
    path = tmp_path / "some.fasta"
    path.write_text(
        f">ubiquitin\n{UBIQUITIN}\n>empty\n>odd\nGAWGAKGA\n>marked\nPEP[+1]\n>p\nACAD\n"
    )
    result = run("--fasta", path)
    assert result.stdout.startswith(">odd\nConfusable")
    assert "screened: 3. Confusable: 1. Unique by length alone: 1. Skipped: 2." in result.stdout
    assert "line 3: skipped: the string is empty" in result.stderr
    records = map(json.loads, run("--fasta", path, "--json").stdout.splitlines())
    assert {r["id"]: len(r["strings"]) for r in records} == {"ubiquitin": 2, "odd": 4, "p": 2}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([], "give either"), (["01", "--fasta", "x"], "give either"), ([""], "the string is empty")],
)
def test_bad_input(arguments, message):
    result = run(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr
