"""ms2, MSP, dta, pkl and fingerprints, and the precursors of every format that has them."""

import base64

import numpy as np
import pytest

from msrecon.chemistry.masses import PROTON
from msrecon.errors import InputError, InputWarning
from msrecon.formats.read import read_spectra
from tests.cli.driver import records, run
from tests.formats.test_mzml import mzml, spectrum, term

pytestmark = pytest.mark.filterwarnings("ignore::msrecon.errors.InputWarning")

PEAKS = "300.5 15\n400.5 25\n450.5 35\n"
MASSES = [2 * (500.5 - PROTON), 3 * (600.5 - PROTON)]
FIRST, SECOND = (f"{mass + PROTON:.9f}" for mass in MASSES)
PAIRS = base64.b64encode(np.array([300.5, 15, 400.5, 25, 450.5, 35], ">f4").tobytes()).decode()


def selected(mz, charge):
    ion = f"<selectedIon>{term('selected ion m/z', mz)}{term('charge state', charge)}</selectedIon>"
    ions = f"<selectedIonList>{ion}</selectedIonList>"
    return f"<precursorList><precursor>{ions}</precursor></precursorList>"


def mzxml_scan(number, mz, charge):
    return (
        f'<scan num="{number}" msLevel="2" peaksCount="3">'
        f'<precursorMz precursorCharge="{charge}">{mz}</precursorMz>'
        f'<peaks precision="32" byteOrder="network" pairOrder="m/z-int">{PAIRS}</peaks></scan>'
    )


FILES = {
    "a.ms2": f"H\tx\ty\nS\t7\t7\t500.5\nI\tRTime\t1\nZ\t2\t{FIRST}\n{PEAKS}"
    f"S\t8\t8\t600.5\nZ\t3\t{SECOND}\n{PEAKS}",
    "a.dta": f"{FIRST} 2\n{PEAKS}\n{SECOND} 3\n{PEAKS}",
    "a_dta.txt": f'==== "a.7.7.2.dta" ====\n{FIRST} 2   scan=7 cs=2\n{PEAKS}\n'
    f'==== "a.8.8.3.dta" ====\n{SECOND} 3\n{PEAKS}',
    "a.pkl": f"500.5 900.1 2\n{PEAKS}\n600.5 800.1 3\n{PEAKS}",
    "a.msp": f"Name: GK/2\nComment: Mods=0 Parent=500.5\nNum peaks: 3\n{PEAKS}\n"
    "NAME: b\nPRECURSORMZ: 600.5\nPRECURSORTYPE: [M+3H]3+\nNum Peaks: 3\n"
    "300.5 15; 400.5 25;\n(450.5 35)",
    "a.mgf": f"CHARGE=2+\nBEGIN IONS\nPEPMASS=500.5\n{PEAKS}END IONS\n"
    f"BEGIN IONS\nPEPMASS=600,5 0 3+\n{PEAKS}END IONS\n",
    "a.mzXML": f"<mzXML><msRun>{mzxml_scan(7, 500.5, 2)}{mzxml_scan(8, 600.5, 3)}</msRun></mzXML>",
}
WITH_PRECURSORS = FILES | {
    "a.msalign": "".join(f"BEGIN IONS\nPRECURSOR_MASS={mass}\nEND IONS\n" for mass in [*MASSES, 0]),
    "a.mzML": mzml(
        spectrum(1, 1),
        spectrum(2, 2, extra=selected(500.5, 2)),
        spectrum(3, 3, extra=selected(300.5, 1)),
        spectrum(4, 2, extra=selected(600.5, 3)),
    ),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("is_named", [True, False])
def test_peaks(save, name, is_named):
    path = save(FILES[name].replace("\n", "\r\n").encode("utf-16"), name if is_named else "a")
    found = [(s.masses.tolist(), s.intensities.tolist()) for s in read_spectra(path)]
    assert found == [([300.5 - PROTON, 400.5 - PROTON, 450.5 - PROTON], [15, 25, 35])] * 2


@pytest.mark.parametrize("name", WITH_PRECURSORS)
def test_precursors(save, name):
    [found] = read_spectra(save(WITH_PRECURSORS[name], name), precursors=True)
    assert found.masses == pytest.approx(MASSES, abs=1e-8)


def test_a_precursor_of_unknown_charge_is_counted_but_not_guessed(save):
    more = "BEGIN IONS\nPEPMASS=700.5\nCHARGE=2+ and 3+\nEND IONS\n"
    [found] = records("inspect", save(FILES["a.mgf"] + more, "a.mgf"), "--precursors")
    assert (found["peaks"], found["peaks_read"]) == (3, 2)
    assert found["notes"] == ["precursors without one known charge are left out: 1"]


def test_precursors_in_negative_mode_and_without_any_charge(save):
    path = save("BEGIN IONS\nPEPMASS=500.5 7\nCHARGE=2-\nEND IONS\n")
    [found] = read_spectra(path, precursors=True)
    assert (found.masses.tolist(), found.intensities.tolist()) == ([2 * (500.5 + PROTON)], [7])
    with pytest.raises(InputError, match="--precursors reads their precursors"):
        next(read_spectra(path))
    with pytest.warns(InputWarning, match="all are read as singly charged"):
        [found] = read_spectra(save("BEGIN IONS\nPEPMASS=500.5\nEND IONS\n"), precursors=True)
    assert found.masses.tolist() == [500.5 - PROTON]


def test_precursors_where_they_make_no_sense(save):
    done = run("reconstruct", save("mass\n500.5\n"), "--precursors")
    assert (done.exit_code, "states no precursors" in done.stderr) == (2, True)
    done = run("reconstruct", "a", "b", "--precursors", "--deconvolve")
    assert (done.exit_code, done.stderr.count("does not go with")) == (2, 1)


@pytest.mark.parametrize(
    ("text", "mass"),
    [
        ("COM=x\nCHARGE=Mr\n500.5\n", 500.5),
        ("CHARGE=1-\n500.5 3\n", 500.5 + PROTON),
        ("MASS=Monoisotopic\nCHARGE=2+\n500.5,3\n", 2 * (500.5 - PROTON)),
        ('Name: a\nNum peaks: 1\n500.5\t3\t"y7^2/0.01,b3/0.2"\n', 2 * (500.5 - PROTON)),
        ("Name: a\nNumPeaks: 1\n500.5\t3\ty7/0.01,b9^2/0.2\t2/2 0.6\n", 500.5 - PROTON),
        ("Name: a\nIon_mode: N\nNum Peaks: 1\n500,5 3\n", 500.5 + PROTON),
        ("S 1 1\n500.5 3 2 60000\n", 2 * (500.5 - PROTON)),
    ],
)
def test_charges_and_polarity(save, text, mass):
    assert next(read_spectra(save(text))).masses.tolist() == [mass]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.msp", FILES["a.msp"][:-12], "line 12: the entry 'b' has 2 of 3 peaks"),
        ("a.msp", FILES["a.msp"] + "\nName: c\n", "'c' has no 'Num Peaks'"),
        ("a.ms2", FILES["a.ms2"][:-4], "line 12: .*some have none"),
        ("a.ms2", FILES["a.ms2"].replace("Z\t3", "Z\tx"), "line 8: .*Z line"),
        ("a.ms2", PEAKS, "line 1: .*neither a peak of a scan"),
        ("a.dta", "300.5 15.5\n" + PEAKS, "line 1: .*MH\\+ and charge"),
        ("a.pkl", PEAKS, "line 1: .*m/z, intensity and charge"),
        ("a.mgf", "CHARGE=1+\n500.5 1\nnone\n", "line 3: cannot read the peak"),
        ("a.mgf", "500.5 1\n" + FILES["a.mgf"], "line 1: .*outside BEGIN IONS"),
        ("a.xml", "<consensusXML></consensusXML>", "consensusXML.*neither"),
        ("a.raw", "SQLite format 3\0", "SQLite database"),
    ],
)
def test_faults_are_named(save, name, text, message):
    with pytest.raises(InputError, match=message):
        list(read_spectra(save(text, name)))


def test_features_as_pyopenms_writes_them_without_their_subordinates(tmp_path):
    pyopenms = pytest.importorskip("pyopenms")
    features = pyopenms.FeatureMap()
    for mz, charge in [(500.5, 2), (600.5, 3)]:
        feature, trace = pyopenms.Feature(), pyopenms.Feature()
        trace.setMZ(mz + 0.5)
        feature.setMZ(mz)
        feature.setRT(60.0)
        feature.setCharge(charge)
        feature.setIntensity(8.0)
        feature.setSubordinates([trace])
        features.push_back(feature)
    features.setUniqueIds()
    pyopenms.FeatureXMLFile().store(str(tmp_path / "a.featureXML"), features)
    assert next(read_spectra(tmp_path / "a.featureXML")).masses.tolist() == MASSES
