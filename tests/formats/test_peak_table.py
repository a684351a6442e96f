import csv
import io
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrecon.chemistry.masses import PROTON
from msrecon.errors import InputError, InputWarning
from msrecon.formats.numbers import decimal_mark, parse_number
from msrecon.formats.read import read_spectra
from msrecon.formats.tables.delimited import TextTable

MASSES, HEIGHTS = [147.0532, 1293.5012], [1200500.0, 35.5]
ROWS = "147.0532,1200500\n1293.5012,35.5\n"
CLEAN = "mass,intensity\n" + ROWS
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def only(path, **options):
    [spectrum] = read_spectra(path, **options)
    return spectrum


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        ROWS,
        EUROPEAN,
        EUROPEAN.split("\n", 1)[1],
        EUROPEAN.replace(";", "\t"),
        EUROPEAN.split("\n", 1)[1].replace(";", " "),
        ROWS.replace(",", "  "),
        ROWS.replace(",", ", "),
        "Mass list\n" + ROWS.replace(",", "\t"),
        "Mass (Da) Intensity (a.u.)\n" + ROWS.replace(",", " "),
        "Monoisotopic Mass   Abundance\n" + ROWS.replace(",", "   "),
        "# mass intensity\n" + ROWS.replace(",", " "),
        "Run 7, hydrolysate\n\nMass (Da),Intensity\n" + ROWS + ",\n",
        "2024\nMass,16951.5\nm/z range,300-2000\n# m/z, converted\n" + CLEAN,
        "sep=;\n" + EUROPEAN,
        "Peak,Peak\nmass,intensity\nDa,a.u.\n" + ROWS,
        "```\n" + CLEAN + "```\n",
        "mass,intensity,\n1293.5012,35.5,\n\n  \n147.0532,1200500,\n147.0532,1200500,",
        'note,INTENSITY ,Mass \n"a, b\nc",1200500,147.0532\n5" wide,35.5,"1,293.5012"\n',
        "mass;intensity\n147,0532;1.200.500\n1.293,5012;35,5\n",
        "mass;intensity\n147,0532;1\u00a0200\u00a0500\n1 293,5012;35,5\n",
        "mz\tmostAbundantMz\tcharge\tmass\tmassCalib\tintensityApex\tintensitySum\n"
        "148.06\t148.06\t1\t147.0532\t147\t1\t1200500\n647.7\t647.7\t2\t1293.5012\t1293\t1\t35.5\n",
        "Raw file\tCharge\tm/z\tMass\tMass deficit\tScan number\tIntensity\tIntensities\n"
        "a\t1\t148.06\t147.0532\t0.1\t5\t1200500\t1;2\na\t2\t647.7\t1293.5012\t0.1\t9\t35.5\t3;4\n",
        "ScanNum\tTargetDecoyType\tAverageMass\tMonoisotopicMass\tSumIntensity\tMinCharge\n"
        "4\t0\t147.1\t147.0532\t1200500\t1\n4\t0\t1294.3\t1293.5012\t35.5\t2\n4\t1\t9.9\t9.8\t1\t1\n",
    ],
)
def test_ordinary_tables_read_like_a_clean_one(save, text):
    spectrum = only(save(text))
    assert (spectrum.masses.tolist(), spectrum.intensities.tolist()) == (MASSES, HEIGHTS)


@pytest.mark.parametrize(
    "text",
    [
        "147.0532\n1293.5012",
        "Run 7\n147.0532\n1293.5012",
        "Fragments of [M+2H]2+ at 30 eV\n147.0532\n1293.5012",
        "--- Masses ---\n147.0532\n1293.5012",
        "[M+2H]2+,785.84\n147.0532\n1293.5012",
        "mass\n147,0532\n1293,5012\n",
        "mass,intensity\n147.0532,\n1293.5012,\n",
        "mass,intensity\n147.0532,0\n1293.5012,0\n",
    ],
)
def test_tables_without_intensities(save, text):
    spectrum = only(save(text))
    assert (spectrum.masses.tolist(), spectrum.intensities) == (MASSES, None)


@pytest.mark.parametrize(
    ("text", "mass_type", "expected"),
    [
        ("MH+\n500.5", None, 500.5 - PROTON),
        ("Mass [M+H]+\n500.5", None, 500.5 - PROTON),
        ("[M-H]-\n500.5", None, 500.5 + PROTON),
        ("[M\u2212H]\u2212\n500.5", None, 500.5 + PROTON),
        ("m/z [M+2H]2+,Height,z\n500.5,7,2", None, 2 * (500.5 - PROTON)),
        ("Mass (m/z),z\n500.5,2+", None, 2 * (500.5 - PROTON)),
        ("mz,charge\n500.5,3.0", None, 3 * (500.5 - PROTON)),
        ("m/z,charge\n500.5,-2", None, 2 * (500.5 + PROTON)),
        ("m/z,charge\n500.5,2-", None, 2 * (500.5 + PROTON)),
        ("mass,charge\n500.5,2", None, 500.5),
        ("500.5", "mh", 500.5 - PROTON),
        ("500.5 10 2", "mz", 2 * (500.5 - PROTON)),
        ("500.5 10 2", "neutral", 500.5),
        ("mass,m/z,z\n1.5,500.5,2", "mz", 2 * (500.5 - PROTON)),
    ],
)
def test_mass_types(save, text, mass_type, expected):
    assert only(save(text), mass_type=mass_type).masses == pytest.approx([expected], abs=1e-9)


def test_mz_without_charge_is_read_aloud_as_singly_charged(save):
    with pytest.warns(InputWarning, match="read as singly charged"):
        assert only(save("m/z\n500.5")).masses.tolist() == [500.5 - PROTON]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ("mass,intensity\n", "a header but no peaks"),
        (CLEAN.replace("147.0532", "NaN"), "peaks.csv, line 2: .*'NaN' is not a finite number"),
        (CLEAN.replace("147.0532", "#N/A"), "line 2: .*'#N/A' is not a finite number"),
        (CLEAN.replace("147.0532", "about 147"), "line 2: .*not a finite number"),
        (ROWS.replace("147.0532", "n/a"), "line 1: .*not a finite number"),
        (CLEAN.replace("35.5", "1e999"), "line 3: .*not a finite number"),
        (CLEAN.replace("147.0532", ""), "line 2: the mass is missing"),
        (CLEAN + "\n1400.", "line 5: the last row lacks cells"),
        (CLEAN.replace("1293", "-1293"), "line 3: the mass is negative"),
        (CLEAN.replace("35.5", "-1"), "line 3: the intensity is negative"),
        (CLEAN.replace("1293", "1,293"), "line 3: the row has 3 cells"),
        ("mass,intensity,note\n1,293.5,10,a\n147.5,3\n", "line 2: the row has 4 cells"),
        (CLEAN + '"5.5,1\n', "line 4: a quoted cell"),
        ("mass;intensity\n1,234;5\n", "line 2: .*decimal mark or a thousands separator"),
        ("mass;intensity\n147,0532;5\n1293.5012;6\n", "line 3: .*decimal commas of the other"),
        ("147,0532\n1293,5012\n", "line 1: there is no header.*whole numbers"),
        ("1\t147.0532\n2\t1293.5012\n", "line 1: there is no header.*whole numbers"),
        ("1.5 2\n4.5 5 6\n", "line 2: the row has 3 cells"),
        ("500.5 10 2\n", "third column looks like charges.*--mass-type"),
        ("time,signal\n" + ROWS, "line 1: none of the columns 'time', 'signal'"),
        ("Average mass\n147.1\n", "these are average masses"),
        ("mass,Mass\n" + ROWS, "'mass' and 'Mass' mean the same"),
        ("mz,z\n500.5,1.5\n", "line 2: the charge is not a whole number"),
        ("mass,msrecon_format\n500.5,2\n", "version is '2'.*upgrade"),
        (">sp|P1\nMKV\n", "FASTA file of sequences"),
    ],
)
def test_faults_are_named(save, text, message):
    with pytest.raises(InputError, match=message):
        only(save(text))


def test_a_row_of_totals_is_no_peak(save):
    with pytest.warns(InputWarning, match="line 4 sums up"):
        assert len(only(save("name,mass\na,100.5\nb,200.5\nTotal,301.0\n"))) == 2


def test_a_scan_column_splits_the_table(save):
    path = save("ScanNum,mass\n7,100.5\n9,300.5\n7,200.5\n9,400.5\n")
    assert [(s.id, s.masses.tolist()) for s in read_spectra(path)] == [
        ("7", [100.5, 200.5]),
        ("9", [300.5, 400.5]),
    ]
    assert only(path, scan=9).id == "9"
    with pytest.raises(InputError, match="no scan '8'; its scans run from 7 to 9"):
        only(path, scan=8)


def test_line_numbers_hold_across_batches(save):
    rows = [f"{100.25 + 3 * row!r},{row + 1}" for row in range(60_000)]
    rows[30_000] = ""
    assert len(only(save("\n".join(["mass,intensity", *rows])))) == 59_999
    rows[55_000] = "-5.5,1"
    with pytest.raises(InputError, match="line 55002: the mass is negative"):
        only(save("\n".join(["mass,intensity", *rows])))


def test_a_plain_table_loads_no_slow_library(save):
    program = (
        "import sys; from msrecon.formats.read import read_spectra;"
        "next(read_spectra(sys.argv[1]));"
        "print(*{'polars', 'psims', 'lxml', 'numba', 'scipy'} & set(sys.modules), end='none')"
    )
    done = subprocess.run([sys.executable, "-c", program, save(CLEAN)], capture_output=True)
    assert done.stdout == b"none"


@given(st.floats(0, 1e15), st.sampled_from(["., ", ",. ", ".' ", ",\u00a0 "]), st.booleans())
def test_any_spelling_of_a_number_reads_back(value, marks, grouped):
    plain = f"{value:,.4f}" if grouped else f"{value:.4f}"
    cell = plain.translate(str.maketrans(".,", marks[:2]))
    assert parse_number(cell, decimal_mark([cell])) == float(f"{value:.4f}")


@given(
    peaks=st.lists(
        st.tuples(st.floats(1, 1e6), st.floats(0, 1e18), st.text('a ,;"\n')), min_size=1
    ),
    separator=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    order=st.permutations([0, 1, 2]),
    title=st.sampled_from(["", "Run 7\n\n", "# note\n"]),
    piece=st.integers(1, 200),
)
def test_what_a_csv_writer_writes_reads_back(peaks, separator, mark, order, title, piece):
    out = io.StringIO()
    rows = [[f"{x:.17e}".replace(".", mark) for x in peak[:2]] + [peak[2]] for peak in peaks]
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    writer.writerows([row[i] for i in order] for row in [["mass", "intensity", "note"], *rows])
    text = title + out.getvalue()
    table = TextTable([text[i : i + piece] for i in range(0, len(text), piece)], "test")
    found = np.concatenate([rows.numbers for rows in table.rows([order.index(0), order.index(1)])])
    assert found.tolist() == [list(peak[:2]) for peak in peaks]


@pytest.mark.parametrize("separator", [",", "\t", " ", None])
@pytest.mark.parametrize(
    "name",
    [
        *["[M+2H]2+", "[M + 3H]3+", "[M-2H]2-", "(M+2H)2+", "[M+2H]\u00b2\u207a", "M+2H", "MH2+"],
        *["MH++", "[M+Na]+", "[M+H-H2O]+", "Mass [M+2H]2+", "m/z (2+)", "Mass (z=2)"],
    ],
)
def test_a_column_of_other_ions_is_refused(save, name, separator):
    text = f"{name},Intensity\n{ROWS}".replace(",", separator) if separator else f"{name}\n500.5"
    with pytest.raises(InputError, match=r"peaks\.csv, line 1: .*'m/z'"):
        only(save(text))


@pytest.mark.parametrize("title", ["", "# Run 7\n"])
@pytest.mark.parametrize("separator", [", ", ",", ";", "\t", " "])
@pytest.mark.parametrize("count", [3, 344])
def test_masses_in_one_row_are_refused(save, title, separator, count):
    row = separator.join(str(500.25 + n) for n in range(count))
    with pytest.raises(InputError, match=f"line {1 + bool(title)}: .*{count} .*one mass per line"):
        only(save(f"{title}{row}\n"))
