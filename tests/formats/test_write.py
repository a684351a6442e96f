import csv
import json
import os
import socket

import numpy as np
import polars as pl
import pytest
from psims.validation.validator import validate
from pyteomics import mgf

from msrecon.chemistry.masses import PROTON
from msrecon.errors import InputError
from msrecon.formats.atomic import atomic_text
from msrecon.formats.fasta import read_fasta
from msrecon.formats.read import read_spectra
from msrecon.formats.write import (
    check_output,
    write_envelopes,
    write_results,
    write_spectra,
    write_table,
)
from msrecon.model.result import Contig, Reconstruction
from msrecon.model.spectrum import Spectrum
from tests.cli.driver import records

ENDINGS = ["csv", "TSV", "txt.gz", "parquet", "mgf", "mzML", "mzML.gz", "msalign"]
RNG = np.random.default_rng(1)
WIDE = Spectrum(RNG.uniform(70, 9e4, 300), 10 ** RNG.uniform(-300, 18, 300), id="wide")


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    """psims swallows a failed download, so attempts are counted as well as stopped."""
    attempts = []

    def refuse(*arguments, **_):
        attempts.append(arguments)
        raise OSError("no network")

    monkeypatch.setattr(socket.socket, "__init__", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    yield
    assert not attempts


@pytest.mark.filterwarnings("error::msrecon.formats.notices.InputWarning")
@pytest.mark.parametrize("ending", ENDINGS)
def test_spectra_read_back_with_their_names(tmp_path, ending):
    names = ['=1+1, "x" <b>&\nEND IONS', "same", "same", "007"]
    spectra = [WIDE, *(Spectrum([100.5 + i], [2], id=name) for i, name in enumerate(names))]
    write_spectra(tmp_path / f"a.{ending}", spectra)
    found = list(read_spectra(tmp_path / f"a.{ending}"))
    assert [s.id for s in found[1:]] == [
        '=1+1, "x" <b>& END IONS',
        "same scan=3",
        "same scan=4",
        "007",
    ]
    for before, after in zip(spectra, found, strict=True):
        assert after.masses == pytest.approx(before.masses, rel=4e-16, abs=0)
        assert after.intensities.tolist() == before.intensities.tolist()


@pytest.mark.parametrize("ending", ENDINGS)
def test_absent_intensities_stay_absent(tmp_path, ending):
    write_spectra(tmp_path / f"a.{ending}", Spectrum([100.5, 200.5]))
    [found] = read_spectra(tmp_path / f"a.{ending}")
    assert (len(found), found.intensities) == (2, None)


@pytest.mark.parametrize(("ending", "peer"), [("mgf", "MascotGenericFile"), ("mzML", "MzMLFile")])
def test_pyopenms_opens_what_is_written(tmp_path, ending, peer):
    pyopenms = pytest.importorskip("pyopenms")
    write_spectra(tmp_path / f"a.{ending}", [WIDE, WIDE])
    run = pyopenms.MSExperiment()
    getattr(pyopenms, peer)().load(str(tmp_path / f"a.{ending}"), run)
    assert run.size() == 2
    assert run[1].get_peaks()[0] == pytest.approx(WIDE.masses + PROTON, rel=1e-14)


def test_pyteomics_opens_the_mgf_by_index(tmp_path):
    write_spectra(tmp_path / "a.mgf", WIDE)
    with mgf.read(str(tmp_path / "a.mgf")) as peer:
        assert peer["wide"]["intensity array"].tolist() == WIDE.intensities.tolist()


def test_results(tmp_path):
    sure = (Contig("MK", (1.0, 0.5)),)
    results = [
        Reconstruction(status="ambiguous", method="binary", sequences=("MK", "GG"), contigs=sure),
        Reconstruction(status="partial", method="assemble", contigs=sure, estimates={"p": np.nan}),
        Reconstruction(status="failed", method="assemble", reason="too few peaks"),
    ]
    records = [{"id": "=A1\n>b", "source": "x.csv", **result.to_dict()} for result in results]
    for ending in ("json", "csv", "fasta"):
        write_results(tmp_path / f"a.{ending}", records)
    assert json.loads((tmp_path / "a.json").read_text())[1]["estimates"] == {"p": None}
    with (tmp_path / "a.csv").open(newline="") as table:
        rows = [(r["id"], r["part"], r["sequence"], r["confidence"]) for r in csv.DictReader(table)]
    assert [row[1:] for row in rows] == [
        ("answer1", "MK", "0.75"),
        ("answer2", "GG", ""),
        ("stretch1", "MK", "0.75"),
        ("", "", ""),
    ]
    assert rows[0][0] == "'=A1\n>b"
    entries = list(read_fasta(tmp_path / "a.fasta"))
    assert [entry.sequence for entry in entries] == ["MK", "GG", "MK"]
    assert entries[2].name.startswith("=A1_>b.2|stretch1 status=partial")


def test_text_in_tables_is_no_formula(tmp_path):
    write_table(tmp_path / "a.csv", pl.DataFrame({"=name": ["@x", "y"], "error": [-1.5, 2.0]}))
    assert (tmp_path / "a.csv").read_text() == "'=name,error\n'@x,-1.5\ny,2.0\n"


def test_a_failed_write_leaves_the_old_file(tmp_path, save):
    path = save("old")
    with pytest.raises(OSError, match="full"), atomic_text(path) as out:
        out.write("new")
        raise OSError("full")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.raw", "must end in one of"), ("no/a.csv", "does not exist"), ("", "this is a folder")],
)
def test_bad_destinations(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_output(tmp_path / name, "spectra")


@pytest.mark.parametrize("is_raw", [False, True])
def test_mzml_follows_its_schema(tmp_path, is_raw):
    path = tmp_path / "a.mzML"
    if is_raw:
        write_envelopes(path, [("raw <1>", WIDE.masses, WIDE.intensities)])
    else:
        write_spectra(path, [WIDE, Spectrum([100.5], id="a b")])
    is_valid, schema = validate(str(path))
    assert is_valid, schema.error_log


def test_the_data_reach_the_disk_before_the_name(tmp_path, monkeypatch):
    path, flushed = tmp_path / "a.csv", []
    monkeypatch.setattr(
        os, "fsync", lambda fd: flushed.append((os.fstat(fd).st_size, path.exists()))
    )
    with atomic_text(path) as out:
        out.write("new")
    assert flushed[0] == (3, False)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_disk_without_room_is_named_and_keeps_nothing(tmp_path, ending):
    resource = pytest.importorskip("resource")
    path, usual = tmp_path / f"a.{ending}", resource.getrlimit(resource.RLIMIT_FSIZE)
    write_spectra(path, WIDE)  # all imports are done while files may still grow
    path.unlink()
    resource.setrlimit(resource.RLIMIT_FSIZE, (1_000, usual[1]))
    try:
        with pytest.raises(OSError, match="cannot write it") as failure:
            write_spectra(path, WIDE)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert (failure.value.filename, list(tmp_path.iterdir())) == (str(path), [])


def test_simulated_spectra_keep_their_proteins_names(save, tmp_path):
    fasta = save(">sp|P1 first\nMKVG\n>second\nGGAW\n", "two.fasta")
    for ending in ("csv", "mgf"):
        records("simulate", "--fasta", fasta, "--out", tmp_path / f"a.{ending}")
        assert [s.id for s in read_spectra(tmp_path / f"a.{ending}")] == ["sp|P1 first", "second"]


def test_msalign_keeps_a_precursor_and_an_activation_and_invents_none(tmp_path):
    known = Spectrum([500.25, 900.5], precursor_mass=1400.75, activation="ethcd")
    write_spectra(tmp_path / "run.msalign", [known, Spectrum([500.25, 900.5])])
    found = [(one.precursor_mass, one.activation) for one in read_spectra(tmp_path / "run.msalign")]
    assert found == [(1400.75, "ethcd"), (None, None)]


@pytest.mark.parametrize("name", ["a.msalign", "a.mgf"])
def test_a_file_states_no_precursor_where_none_is_known(tmp_path, name):
    write_spectra(path := tmp_path / name, Spectrum([500.25, 900.5]))
    stated = [line for line in path.read_text().split() if line.startswith(("PREC", "PEPMASS"))]
    assert {float(line.partition("=")[2]) for line in stated} == {0}
    with pytest.raises(InputError, match="states no precursors"):
        next(read_spectra(path, precursors=True))
