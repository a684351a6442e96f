import json

import pytest
from click.testing import CliRunner

from msrecon.cli.main import main
from msrecon.formats.read import read_input
from msrecon.strings import composition_multiset


def run(*arguments):
    return CliRunner().invoke(main, ["multiset", *map(str, arguments)], catch_exceptions=False)


def test_table_and_json():
    assert run("0 1\n0").stdout == "count\t0\t1\n2\t1\t0\n1\t0\t1\n2\t1\t1\n1\t2\t1\n"
    record = json.loads(run("AA", "--json").stdout)
    assert (record["length"], record["symbols"]) == (2, ["A"])
    assert (record["compositions"], record["counts"]) == ([[1], [2]], [2, 1])


@pytest.mark.parametrize("name", ["m.tsv", "m.csv", "m.csv.gz", "m.parquet"])
@pytest.mark.parametrize("string", ["01001101", "MmZzi", "a,b;\"=+-@#'é.|", "A"])
def test_what_is_written_reads_back(string, name, tmp_path):
    assert run(string, "--out", tmp_path / name).exit_code == 0
    assert list(read_input(tmp_path / name)) == [composition_multiset(string)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([" "], "the string is empty"),
        (["A\u200bB"], r"symbol 2 of the string, '\u200b', is not printable"),
        (["AB", "--out", "m.png"], "the name must end in"),
    ],
)
def test_bad_input(arguments, message):
    result = run(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr
