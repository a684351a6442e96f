"""Small files in the layouts of other programs, with invented numbers: the folder `exports`."""

import csv
import gzip
import re
from pathlib import Path

import pytest

from msrecon.errors import InputError
from msrecon.formats.fasta import read_fasta
from msrecon.formats.read import read_spectra
from tests.cli.driver import records, run

pytestmark = pytest.mark.filterwarnings("ignore::msrecon.errors.InputWarning")

FOLDER = Path(__file__).with_name("exports")
CASES = list(csv.DictReader((FOLDER / "expected.tsv").read_text().splitlines(), delimiter="\t"))
READ = [case for case in CASES if case["masses"]]
TEXTS = [case["file"] for case in READ if not case["file"].endswith(".xlsx")]
WITHOUT_THESE_INTENSITIES = {"maxquant_evidence.txt": [1500, 310, 310], "pmf.mgf": [5, 6]}


def peaks(path, **options):
    return [(s.masses.tolist(), s.intensities.tolist()) for s in read_spectra(path, **options)]


@pytest.mark.parametrize("case", READ, ids=lambda case: case["file"])
def test_masses_and_intensities(case):
    masses = pytest.approx(list(map(float, case["masses"].split())), abs=1e-4)
    heights = WITHOUT_THESE_INTENSITIES.get(case["file"], [1500, 820, 310])
    assert peaks(FOLDER / case["file"]) == [(masses, heights)] * int(case["spectra"])


@pytest.mark.parametrize("case", [c for c in CASES if c not in READ], ids=lambda case: case["file"])
def test_what_holds_no_monoisotopic_masses_is_named(case):
    with pytest.raises(InputError) as refusal:
        next(read_spectra(FOLDER / case["file"]))
    assert re.search(case["or_says"], refusal.value.cause)


def with_separator(text, separator, mark="."):
    """Tab-separated lines, and lines of numbers, as a spreadsheet would save them again."""

    def resaved(line):
        cells = line.split() if re.fullmatch(r"[\d. ]+", line) else line.split("\t")
        cells = [re.sub(r"(?<=\d)\.(?=\d)", mark, cell) for cell in cells]
        return separator.join(cells) if len(cells) > 1 else line

    return "\n".join(map(resaved, text.split("\n")))


@pytest.mark.parametrize("name", TEXTS)
def test_other_encodings_line_ends_and_separators_change_nothing(save, name):
    text, clean = (FOLDER / name).read_text(), peaks(FOLDER / name)
    tabbed = text.replace(",", "\t") if name.endswith(".csv") else text
    forms = [
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.replace("\n", "\r").encode("utf-16"),
        gzip.compress(text.encode("utf-32")),
        text.rstrip("\n"),
        *(with_separator(tabbed, *marks) for marks in ("\t", ",", ";", ";,", "\t,")),
    ]
    for form in forms:
        assert peaks(save(form, name)) == clean, form


@pytest.mark.parametrize("name", [name for name in TEXTS if not name.endswith(".dta2d")])
def test_the_content_tells_the_format(save, name):
    assert peaks(save((FOLDER / name).read_bytes(), "unnamed")) == peaks(FOLDER / name)


def test_spreadsheet_cells_that_are_text_ids_or_errors():
    assert peaks(FOLDER / "text_thousands.xlsx") == [
        ([799.36, 1234.5678, 2045.9876], [1500.5, 82000, 310.25])
    ]
    assert [s.id for s in read_spectra(FOLDER / "ids.xlsx")] == ["1.1", "1.10", "007", "7"]
    assert peaks(FOLDER / "errnote.xlsx") == [([1000.5, 2000.25], [5, 6])]


def test_precursor_intensities():
    assert peaks(FOLDER / "topfd_ms2.feature") == [
        ([799.36, 1234.5678, 2045.9876], [1500, 820, 310])
    ]


def test_an_empty_scan_is_passed_over():
    assert [s.id for s in read_spectra(FOLDER / "openms_empty_scan.mzXML")] == ["scan=1", "scan=3"]


@pytest.mark.parametrize("name", ["mass_and_mz.mzML", "x_charge.mzXML"])
def test_arrays_of_masses_and_of_charges(name):
    assert peaks(FOLDER / name) == [(pytest.approx([1000.5, 2000.25], abs=1e-5), [5, 6])]


def test_the_sign_of_flashdeconv_s_offset_counts():
    [spectrum] = read_spectra(FOLDER / "flashdeconv_negative_offset.mzML")
    assert spectrum.masses[-1] == pytest.approx(8559.618, abs=1e-3)


@pytest.mark.parametrize(("name", "mass"), [("ubiquitin", 8559.617), ("myoglobin", 16940.965)])
@pytest.mark.usefixtures("raw_extra")
def test_an_envelope_whose_monoisotopic_peak_is_not_seen(name, mass):
    path = FOLDER / f"envelope_{name}.csv"
    with pytest.raises(InputError, match="isotope envelopes"):
        next(read_spectra(path))
    assert next(read_spectra(path, deconvolve=True)).masses == pytest.approx([mass], rel=2e-6)


def test_a_bare_list_of_fragments_gets_the_hint_that_gives_its_intact_mass():
    arguments = "reconstruct", FOLDER / "ladder_mh_bare.csv", "--cleavage", "ethcd"
    assert "--mass-type mh" in run(*arguments).stderr
    [result] = records(*arguments, "--mass-type", "mh")
    assert result["estimates"]["intact_mass_da"] == pytest.approx(2394.143, abs=2e-3)


def test_the_description_of_a_pir_entry_is_no_sequence():
    [entry] = read_fasta(FOLDER / "pir.fasta")
    assert (entry.name, entry.sequence) == ("P1;trial small test protein", "AGMSTKWEPFDK")
