"""Other programs' files, beside what an independent reader finds in them."""

import re
from itertools import islice

import numpy as np
import pytest

from msrecon.errors import InputError
from msrecon.formats.detect import detect_format
from msrecon.formats.fasta import read_fasta
from msrecon.formats.read import read_spectra
from msrecon.formats.reading import ReadOptions
from msrecon.formats.stored import read_stored
from msrecon.formats.text import ending, open_source

pyopenms = pytest.importorskip("pyopenms")

REFUSED = {
    "psi_tiny1.mzML0.99.1.mzML": "0.99.1 is not supported",
    "pymzml_mini_numpress.chrom.mzML": "only chromatograms",
    "pyteomics_test.fasta": "FASTA file of sequences",
}
NOT_FOR_PYOPENMS = {"matchms_testdata", "mzlib_negativeModeCharge", "pyteomics_test_pepmass"}
PEERS = {".mzml": "MzMLFile", ".mzxml": "MzXMLFile", ".mgf": "MascotGenericFile"}


def stored(path):
    with open_source(path) as source:
        scans = list(read_stored(source, detect_format(source), ReadOptions()))
    if ending(path) == ".mzxml":
        scans.sort(key=lambda scan: scan.number)
    return [np.c_[scan.values, scan.heights_or_zeros()] for scan in scans]


def by_pyopenms(path):
    run = pyopenms.MSExperiment()
    getattr(pyopenms, PEERS[ending(path)])().load(str(path), run)
    return [np.column_stack(spectrum.get_peaks()) for spectrum in run]


def by_pattern(path):
    """For what pyopenms does not read: msalign, and three of the MGF files."""
    blocks = re.findall(r"(?s)BEGIN IONS(.*?)END IONS", path.read_text())
    peaks = (re.findall(r"(?m)^([\d.]+)\s([\d.]+)", block) for block in blocks)
    return [np.array(rows, float).reshape(-1, 2) for rows in peaks]


def test_every_file_is_read_alike_or_refused_for_a_reason(public_data):
    paths = sorted((public_data / "formats").iterdir())
    assert len(paths) > len(REFUSED)
    for path in paths:
        if path.name in REFUSED:
            with pytest.raises(InputError, match=REFUSED[path.name]):
                stored(path)
            continue
        is_mgf, ours = ending(path) == ".mgf", stored(path)
        if ending(path) == ".msalign" or (is_mgf and path.stem in NOT_FOR_PYOPENMS):
            theirs = by_pattern(path)
        else:
            theirs = by_pyopenms(path)
            ours = [peaks for peaks in ours if len(peaks) or not is_mgf]  # pyopenms drops these
        assert list(map(len, ours)) == list(map(len, theirs)), path.name
        for mine, other in zip(ours, theirs, strict=True):
            mine, other = (peaks[np.lexsort(peaks.T[::-1])] for peaks in (mine, other))
            np.testing.assert_allclose(mine[:, 0], other[:, 0], rtol=1e-12, err_msg=path.name)
            np.testing.assert_allclose(mine[:, 1], other[:, 1], rtol=1e-6, err_msg=path.name)


def test_a_fasta_file_in_the_oldest_form(public_data):
    entries = read_fasta(public_data / "formats" / "pyteomics_test.fasta")
    assert [entry.sequence for entry in entries] == ["TEST"] * 3


@pytest.mark.filterwarnings("ignore:.*singly charged")
def test_a_deconvolved_top_down_run_is_not_taken_for_raw(public_data):
    scans = read_spectra(public_data / "measured" / "c3a_top_down.mzML.gz")
    assert len(list(islice(scans, 120))) == 120


@pytest.mark.filterwarnings("ignore:.*MS level")
def test_deconvolution_finds_the_precursor_that_the_instrument_chose(public_data):
    path = public_data / "formats" / "msdeisotope_three_test_scans.mzML"
    run = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(path), run)
    [survey] = read_spectra(path, deconvolve=True)
    for fragments in list(run)[1:]:
        [precursor] = fragments.getPrecursors()
        mass = (precursor.getMZ() - 1.007276) * precursor.getCharge()
        assert np.abs(survey.masses / mass - 1).min() < 1e-5


@pytest.mark.filterwarnings("ignore::msrecon.errors.InputWarning")
def test_centroided_peptide_scans_are_not_taken_for_raw(public_data):
    assert len(list(read_spectra(public_data / "measured" / "casanovo_peptides.mgf"))) == 128


def test_deconvolution_finds_most_of_flashdeconv_s_masses(public_data):
    scans = public_data / "measured" / "single_scans"
    [ours] = read_spectra(scans / "aquaporin_raw.mzML.gz", deconvolve=True)
    [theirs] = read_spectra(scans / "aquaporin.msalign")
    agree = np.abs(ours.masses[:, None] / theirs.masses - 1) < 1e-5
    assert agree.any(axis=0).mean() > 0.7
    assert agree.any(axis=1).mean() > 0.7
