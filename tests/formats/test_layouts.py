"""Headers, preambles and the choice among columns, each kind beyond the files in `exports`."""

import warnings

import polars as pl
import pytest

from msrecon import limits
from msrecon.errors import InputError, LimitError
from msrecon.formats.read import read_spectra
from msrecon.formats.tables.delimited import TextTable
from tests.cli.driver import records, run

PROTON = 1.007276
PEAKS = [(799.36, 1, 1500), (1234.5678, 2, 820), (2045.9876, 3, 310)]


def table(header, row):
    """In a row, neg is the anion's m/z, iso the next isotope's, off a wrong mass, n its number."""
    rows = (
        row.format(
            m=m, mh=f"{m + PROTON:.6f}", mz=f"{m / z + PROTON:.6f}", neg=f"{m / z - PROTON:.6f}",
            off=f"{m + 0.5:.4f}", iso=f"{(m + 1.003) / z + PROTON:.6f}", z=z, i=i, n=n,
        )
        for n, (m, z, i) in enumerate(PEAKS, 1)
    )  # fmt: skip
    return "\n".join([*filter(None, [header]), *rows, ""])


def read(path, **options):
    """The one spectrum, and all that was said of it."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        [spectrum] = read_spectra(path, **options)
    return spectrum, " ".join(str(one.message) for one in said)


def check(spectrum):
    assert spectrum.masses == pytest.approx([m for m, _, _ in PEAKS], abs=1e-5)
    assert spectrum.intensities.tolist() == [i for _, _, i in PEAKS]


@pytest.mark.parametrize(
    ("header", "row", "says"),
    [
        ("#mass,intensity", "{m},{i}", ""),
        ("#\tmass\tintensity", "{m}\t{i}", ""),
        ("#;Mass;Height", "{n}.0;{m};{i};", ""),
        ("FTMS\u00a0\u2013\u00a0p NSI\nm/z,z,Height", "{neg},{z},{i}", "read as negative"),
        ("# Mass Height", "{n} {m} {i}", ""),
        ('"#","Mass","Height"', "{n},{m},{i}", ""),
        ('"mass" "intensity"', '"{n}" {m} {i}', ""),
        ("mass\tintensity", "peak{n}\t{m}\t{i}", ""),
        ("intensity,mass", "{n},{i}.0,{m}", ""),
        (",mass,intensity", "{n},{m},{i}", ""),
        ("Mass,z,Intensity\nm/z,,a.u.", "{mz},{z},{i}", ""),
        ("Mass type: MH+\nMass,Intensity", "{mh},{i}", "read as MH+"),
        ("Values are m/z\nMass,z,Intensity", "{mz},{z},{i}", "read as m/z"),
        ("[M+H]+ list", "{mh} {i}", "read as MH+"),
        ("# neutral masses, from m/z", "{m} {i}", ""),
        ("Average mass: 16951.5\nAverage of 29 scans\nMass,Intensity", "{m},{i}", ""),
        ("Centroids from profile data\nMass,Intensity", "{m},{i}", ""),
        ("Precursor MH+ 2500.2073", "{m} {i}", ""),
        ("Polarity: Negative\nm/z,z,Intensity", "{neg},{z},{i}", "read as negative"),
        ('#"-ESI Scan"\n#Point,X(Thomsons),Y(Counts),z', "{n},{neg},{i},{z}", "read as negative"),
        ("m/z,z,Polarity,Height", "{neg},{z},Negative,{i}", ""),
        ("SPECTRUM - MS\nrun_xtract.raw\nMass\tIntensity", "{m}\t{i}", ""),
        ("Mass,Inten.,%BPI", "{mh},{i},5", "as Waters MassLynx writes it"),
        ("Centroid Mass,Lower Bound,Upper Bound,Charge (z),Height", "{mz},1,2,{z},{i}", "SCIEX"),
        ("Theoretical Mass (Da),Mono Mass Exp.,MS Area,Abundance", "{off},{m},1,{i}", "not from"),
        ("Mr(calc),Mr(expt),Intensity", "{off},{m},{i}", "from 'Mr(expt)', not from 'Mr(calc)'"),
        ("Calc. mass,Meas. m/z,z,I %,I", "{off},{mz},{z},1,{i}", "not from 'I %'"),
        ("Expected mass,Mass,Rel. Intensity,Area", "{off},{m},1,{i}", "--intensity-column"),
        ("Calculated mass,Intensity", "{m},{i}", "calculated masses, not measured"),
        ("Theo. MH+ [Da],m/z [Da],Charge,Sequence,Intensity", "{off},{mz},{z},GK,{i}", "not from"),
        ("Scan,Peptide,m/z,z,Area Sample 1,Mass", "7,GK,{mz},{z},{i},{off}", "not from 'Mass'"),
        ("Sequence,Charge,m/z,Mass,Intensity", "GK,{z},{mz},{off},{i}", "not from 'Mass'"),
        ("PrecursorMonoisotopicMass,MonoisotopicMass,SumIntensity", "nan,{m},{i}", ""),
        ("Abund,Area,Height,Mass,Avg Mass", ",,{i},{m},{off}", ""),
        ("Monoisotopic,Average,Intensity", "{m},{off},{i}", ""),
        ("m/z,z,Isotope,Height", "{mz},{z},1,{i}\n{iso},{z},2,9", "heavier isotopes"),
        ("m/z,z,Isotope,Height", "{mz},{z},M,{i}\n{iso},{z},M+1,9", "heavier isotopes"),
        (
            "Mass,m/z,z,Height",
            "{m},{mz},{z},{i}\n,{iso},{z},9",
            "without a mass are passed over: 3",
        ),
        ("Mass,Intensity,Name", "{m},{i},a\nNA,NA,b", "without a mass"),
        ("Exact Mass,Found Mass,Intensity", "{off},{m},{i}", "not from 'Exact Mass'"),
        ("Monoisotopic masses", "{m} {i}", ""),
        ("m/z,z,Adduct,Height", "{neg},{z},[M-{z}H]{z}-,{i}", ""),
        ("Spectrum ID,Mass,Height", "{n},{m},{i}", "all are one list"),
        ("TOF MS ES+", "{mh} {i}", "read as m/z"),
        ("Negative mode\nMass,Height", "{m},{i}", "read as neutral, under 'Negative mode'"),
        ("m/z,Adduct,Height", "{mh},[M+H]+,{i}\n{off},[M+Na]+,9", "adducts other than protons"),
        ("Name,Mass,Height", "a,{m},{i}\nb,#DIV/0!,#REF!", "without a mass"),
        ("Mass,Intensity,Reverse", "{m},{i},\n{off},9,+", "decoys"),
        ("No,Mass,Height", "{n},{m},{i}\n,m/z,z\n,{mz},{z}\n,,Isotope,m/z\n,,1,{iso}", "nested"),
        ("Mass,Height", "{m},{i}\nMass,Height", "stands more than once"),
        (
            "#MAP\tid\tfilename\n#CONSENSUS\trt_cf\tmz_cf\tintensity_cf\tcharge_cf\tmz_0\n"
            "#PEPTIDE\trt\tmz\tcharge\nMAP\t0\ta",
            "CONSENSUS\t5\t{mz}\t{i}\t{z}\tnan\nPEPTIDE\t5\t{off}\t1",
            "",
        ),
        ("", "{m} {i} 45.5", "there is no header, so it is read with column 1 as the mass"),
    ],
)
def test_the_observed_masses_are_read_and_each_choice_is_said(save, header, row, says):
    spectrum, said = read(save(table(header, row)))
    check(spectrum)
    assert says in said if says else not said


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("Mass type: average\nMass,Intensity", "{m},{i}", "average masses"),
        ("# Average MW list", "{m} {i}", "average masses"),
        ("# average masses", "{m} {i}", "average masses"),
        ("# masses: average", "{m} {i}", "average masses"),
        ("Deconvolution: average\nMass,Height", "{m},{i}", "average masses"),
        ("Avg. mass,Intensity", "{m},{i}", "'Avg. mass' holds average masses"),
        ("Data type: Profile\nm/z,Intensity", "{mh},{i}", "raw profile data"),
        ("#time\tintensity", "{m}\t{i}", "none of the columns 'time'"),
        ("Mass,Intensity\n(kDa),(a.u.)", "{m},{i}", "none of the columns|not a finite"),
        ("Mass,Mass", "{m},{off}", "--mass-column 1"),
        ("Mass,Decoy", "{m},true", "no peak is left"),
    ],
)
def test_what_would_be_misread_is_refused(save, header, row, message):
    with pytest.raises(InputError, match=message):
        read(save(table(header, row)))


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Mass,Gewicht,Menge", "{off},{m},{i}", {"mass_column": "gewicht", "intensity_column": 3}),
        (
            "title\nx;y;q",
            "{mz};{i};{z}",
            {"mass_column": "x", "intensity_column": "y", "charge_column": "q"},
        ),
        ("x,y", "{mh},{i}", {"mass_column": 1, "intensity_column": "y", "mass_type": "mh"}),
        ("Mass,Mass,Height", "{off},{m},{i}", {"mass_column": "2"}),
        ("", "{n} {m} {i}", {"mass_column": 2}),
        ("", "{mz} {z} {i}", {"intensity_column": 3, "charge_column": 2}),
        ("m/z,z,Height", "{mh},{z},{i}", {"charge_column": "none"}),
        ("Average masses\nMass,Height", "{m},{i}", {"mass_type": "neutral"}),
    ],
)
def test_the_user_chooses(save, header, row, options):
    check(read(save(table(header, row)), **options)[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mass_column": "weight"}, "no column 'weight'; the columns are 'Mass', 'Height'"),
        ({"intensity_column": 3}, "--intensity-column: there is no column 3"),
        ({"mass_column": 1, "charge_column": "Mass"}, "given twice"),
    ],
)
def test_a_column_that_cannot_be_chosen(save, options, message):
    with pytest.raises(InputError, match=message):
        read(save(table("Mass,Height", "{m},{i}")), **options)


def test_the_options_reach_both_commands(save):
    path = save(table("Mass,Gewicht", "{off},{m}"))
    [found] = records("inspect", path, "--mass-column", "Gewicht")
    assert (found["columns"], found["mass_range_da"]) == ({"mass": "Gewicht"}, [799.36, 2045.9876])
    assert "no column 'x'" in run("reconstruct", path, "--charge-column", "x").stderr


def test_isotopes_that_no_column_marks_are_noticed(save):
    assert "look like isotopes" in read(save(table("m/z,z,I", "{mz},{z},{i}\n{iso},{z},9")))[1]


def test_low_and_high_energy_rows_are_two_levels(save):
    path = save(table("Function,mwHPlus,Intensity", "1,{mh},{i}\n2,{off},9"))
    check(read(path)[0])
    assert read(path, ms_level=2)[0].intensities.tolist() == [9] * 3


def test_a_report_in_parquet_follows_the_same_rules(tmp_path):
    columns = {"Calc mass": [1.5, 2.5, 3.5], "Obs mass": [1.25, float("nan"), 3.25]}
    pl.DataFrame(columns | {"Area": [4, 5, None]}).write_parquet(tmp_path / "a.parquet")
    spectrum, said = read(tmp_path / "a.parquet")
    assert (spectrum.masses.tolist(), spectrum.intensities.tolist()) == ([1.25, 3.25], [4, 4])
    assert "that of the weakest" in said


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\n\n# note\n"])
def test_too_many_rows_are_refused_before_any_is_parsed(save, monkeypatch, end, encoding):
    rows = ["mass", *(f"{100 + 3 * row}.5" for row in range(40_000))]
    path = save(end.join(rows).encode(encoding))
    monkeypatch.setattr(limits, "MAX_FILE_PEAKS", 40_000)
    assert len(read(path)[0]) == 40_000
    monkeypatch.setattr(limits, "MAX_FILE_PEAKS", 39_999)
    monkeypatch.delattr(TextTable, "rows")
    with pytest.raises(LimitError, match="limit of 39,999"):
        read(path)
