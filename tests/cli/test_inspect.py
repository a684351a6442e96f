import json
import subprocess
import sys

from click.testing import CliRunner

from msrecon.cli.main import main
from tests.cli.driver import records

MGF = "BEGIN IONS\nTITLE=[b]a\x1b[2J\n200.5 1 1+\n200.5 1 1+\nEND IONS\nBEGIN IONS\nEND IONS\n"


def inspect(*arguments, text=None):
    return CliRunner().invoke(main, ["inspect", *map(str, arguments)], input=text)


def test_json_counts_peaks_as_stored():
    first, second = map(json.loads, inspect("-", "--json", text=MGF).stdout.splitlines())
    assert (first["format"], first["mass_type"], first["centroided"]) == ("MGF", "mz", True)
    assert (first["peaks"], first["peaks_read"], first["stored_range"]) == (2, 1, [200.5, 200.5])
    assert (second["id"], second["peaks"]) == ("scan=2", 0)


def test_the_summary_says_how_each_spectrum_is_read():
    shown = inspect("-", text=MGF).stdout
    assert "standard input: MGF, 2 spectra, 2 peaks" in shown
    assert "from m/z and charge, with intensities (1 of 2 spectra)" in shown
    assert "Passed over: no peaks (1 of 2 spectra)" in shown
    assert "[b]a [2J" in shown


def test_an_open_question_is_shown_and_the_option_settles_it():
    assert "Refused: there is no header" in inspect("-", text="500.5 10 2\n").stdout
    assert "Refused" not in inspect("-", "--mass-type", "mz", text="500.5 10 2\n").stdout


def test_deconvolve_is_taken_as_reconstruct_takes_it():
    assert "--deconvolve does nothing" in inspect("-", "--deconvolve", text="mass\n500.5\n").stdout
    refused = inspect("-", "--deconvolve", "--polymer", "rna", text="mass\n500.5\n")
    assert (refused.exit_code, "--deconvolve knows the isotope" in refused.stderr) == (2, True)


def test_multisets_and_proteins():
    assert "a multiset of 2 compositions" in inspect("-", text="count,A\n2,1\n1,2\n").stdout
    assert "FASTA, 2 sequences" in inspect("-", text=">a\nMK\n>b\nG\n").stdout


def test_a_bad_file_does_not_hide_the_others(tmp_path):
    result = inspect(tmp_path, "-", text="Mass (Da)\n500.5\n")
    assert result.exit_code == 2
    assert "this is a folder" in result.stderr
    assert "mass from 'Mass (Da)'" in result.stdout


def test_swapped_columns_and_zero_intensities_get_a_note(tmp_path):
    (tmp_path / "peaks.txt").write_text("4.6e9 75.03\n1.6e11 89.05\n200.1 0\n")
    notes = " ".join(records("inspect", tmp_path / "peaks.txt")[0]["notes"])
    assert "far above that of any chain" in notes
    assert "zero intensity" in notes


def test_the_package_runs_as_a_module():
    command = [sys.executable, "-m", "msrecon", "inspect", "-"]
    done = subprocess.run(command, input="mass\n500.5\n", capture_output=True, text=True)
    assert (done.returncode, "1 spectrum, 1 peak" in done.stdout) == (0, True)
