import openpyxl
import polars as pl
import pytest

from msrecon.errors import InputError, InputWarning, LimitError
from msrecon.formats.read import read_spectra


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for place, value in cells.items():
            sheet[place] = value
    book.save(path)
    return path


def test_each_sheet_with_masses_is_a_spectrum_at_full_precision(tmp_path):
    first = {"B2": "Run 7", "B4": "Mass (Da)", "C4": "Abundance", "B5": 147.053157771234}
    first |= {"C5": 1.5e-12, "B7": "1293.5012", "C7": 10**15}
    path = workbook(tmp_path / "a.XLSX", notes={"A1": "see below"}, one=first, two={"A1": 500.125})
    with pytest.warns(InputWarning, match="sheet 'notes': passed over"):
        one, two = read_spectra(path)
    assert (one.id, one.masses.tolist()) == ("one", [147.053157771234, 1293.5012])
    assert (one.intensities.tolist(), two.masses.tolist()) == ([1.5e-12, 1e15], [500.125])


@pytest.mark.parametrize("value", ["n/a", -1.5, True, "#DIV/0!", "=1+1"])
def test_a_bad_cell_is_named_by_sheet_and_row(tmp_path, value):
    cells = {"A3": "mass", "B3": "intensity", "A4": 100.5, "B4": 1, "A5": value, "B5": 1}
    with pytest.raises(InputError, match="sheet 'one', line 5"):
        next(read_spectra(workbook(tmp_path / "a.xlsx", one=cells)))


def test_a_stray_far_cell_is_refused_before_loading(tmp_path):
    path = workbook(tmp_path / "a.xlsx", one={"A1": 100.5, "XFD1048576": "x"})
    with pytest.raises(LimitError, match="a sheet spans more"):
        next(read_spectra(path))


def test_parquet_columns_of_any_numeric_type(tmp_path):
    path = tmp_path / "[a].parquet"
    pl.DataFrame({"x": [[1], [2]], "Intensity": [3, 4], "Mass": ["9.5", "8.5"]}).write_parquet(path)
    [spectrum] = read_spectra(path)
    assert (spectrum.masses.tolist(), spectrum.intensities.tolist()) == ([8.5, 9.5], [4, 3])
    pl.DataFrame({"mass": [1.5, float("nan")]}).write_parquet(path)
    with pytest.raises(InputError, match=r"line 2: .*'nan' is not a finite number"):
        next(read_spectra(path))


def test_truncated_files(tmp_path, save):
    pl.DataFrame({"mass": [1.5]}).write_parquet(tmp_path / "a.parquet")
    workbook(tmp_path / "a.xlsx", one={"A1": 100.5})
    for name, message in [("a.parquet", "truncated or damaged"), ("a.xlsx", "not a readable")]:
        with pytest.raises(InputError, match=message):
            next(read_spectra(save((tmp_path / name).read_bytes()[:-20], name)))
