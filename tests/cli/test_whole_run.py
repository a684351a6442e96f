"""A file of many top-down scans."""

import csv

import pytest

from msrecon.limits import MAX_LEADING_FAULTS
from tests.cli.driver import records, run
from tests.inference.ladder.test_read_ladder import MASS, PEPTIDE, ladder


def block(number, masses, activation="ETD"):
    head = f"BEGIN IONS\nSCANS={number}\nLEVEL=2\nACTIVATION={activation}\nPRECURSOR_MASS={MASS}\n"
    return head + "".join(f"{mass}\t100\t1\n" for mass in masses) + "END IONS\n"


def saved(tmp_path, *blocks):
    (path := tmp_path / "run.msalign").write_text("".join(blocks))
    return path


def test_each_scan_is_read_by_its_own_activation(tmp_path):
    path = saved(tmp_path, block(1, ladder()), block(2, ladder(ions="by"), "HCD"))
    found = records("reconstruct", path)
    assert [one["settings"]["cleavage"] for one in found] == ["etd", "cid"]
    assert [one["sequences"] for one in found] == [[PEPTIDE]] * 2
    stated = records("reconstruct", path, "--cleavage", "cid")[0]
    assert "the file gives the activation as etd, not cid" in stated["reason"]


@pytest.mark.parametrize("peak", ["-5", "1e999", "12x"])
def test_an_unusable_spectrum_gets_a_failed_row_and_the_rest_go_on(tmp_path, peak):
    path = saved(tmp_path, block(1, [peak]), block(2, ladder()), block(3, [peak]))
    done = run("reconstruct", path, "--out", tmp_path / "tags.csv")
    rows = list(csv.DictReader((tmp_path / "tags.csv").read_text().splitlines()))
    assert [(row["id"], row["status"]) for row in rows] == [
        ("scan=1", "failed"),
        ("scan=2", "unique"),
        ("scan=3", "failed"),
    ]
    assert rows[0]["reason"].startswith("line 6: ")
    assert done.exit_code == 2 and "run.msalign, line 6" in done.stderr


@pytest.mark.parametrize("count", [2, MAX_LEADING_FAULTS + 1])
def test_a_file_of_unusable_spectra_gets_one_message(tmp_path, count):
    done = run("reconstruct", saved(tmp_path, *(block(k, ["-5"]) for k in range(count))))
    assert (done.exit_code, done.stdout, done.stderr.count("Error")) == (2, "", 1)


def test_scans_of_one_precursor_are_read_together(tmp_path):
    odd, even = (ladder(without=range(first, 20, 2)) for first in (1, 2))
    path = saved(tmp_path, block(1, odd), block(2, ["-5"]), block(3, even))
    assert not any(one["sequences"] for one in records("reconstruct", path, status=2))
    found = records("reconstruct", path, "--group-precursors", status=2)
    assert [(one["id"], one["sequences"]) for one in found] == [
        ("scan=2", []),
        ("scan=1 + scan=3", [PEPTIDE]),
    ]


def test_simulated_scans_have_an_activation_but_no_precursor_to_group_by(tmp_path):
    path = tmp_path / "run.msalign"
    records("simulate", "--protein", PEPTIDE, "--cleavage", "etd", "--scans", 2, "--out", path)
    assert path.read_text().count("PRECURSOR_MASS=0.0\nACTIVATION=ETD\n") == 2
    done = run("reconstruct", path, "--group-precursors")
    assert done.exit_code == 0 and done.stderr.count("use --merge-scans") == 1
