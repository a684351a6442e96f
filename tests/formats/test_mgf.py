import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrecon.chemistry.masses import PROTON
from msrecon.errors import InputError, InputWarning
from msrecon.formats.read import read_spectra

CLEAN = "BEGIN IONS\nTITLE=a\n148.0605 12 1+\n647.7579 35.5 2+\nEND IONS\n"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("=a", "=a\nCHARGE=\nPEPMASS=900,5\nRTINSECONDS=n/a"),
        CLEAN.replace("1+", "1.0").replace("2+", "+2"),
        CLEAN.replace(".", ","),
        CLEAN.replace(" 1", "\t1").replace("\n", " \n\n"),
        CLEAN.lower(),
        "Exported today\nCHARGE=2+ and 3+\n# note\n" + CLEAN,
    ],
)
@pytest.mark.parametrize("name", ["a.MGF", "a.txt"])
def test_ordinary_files_read_like_a_clean_one(save, text, name):
    [spectrum] = read_spectra(save(text, name))
    assert spectrum.masses.tolist() == [148.0605 - PROTON, 2 * (647.7579 - PROTON)]
    assert (spectrum.id, spectrum.intensities.tolist()) == ("a", [12, 35.5])


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("+", "-"),
        "CHARGE=2-\n" + CLEAN.replace("+", ""),
        CLEAN.replace("+", "").replace("=a", "=a\nIONMODE=Negative"),
    ],
)
def test_negative_mode(save, text):
    [spectrum] = read_spectra(save(text, "a.mgf"))
    assert spectrum.masses.tolist() == [148.0605 + PROTON, 2 * (647.7579 + PROTON)]


@pytest.mark.parametrize("name", ["a.mgf", "a.msalign"])
def test_spectra_without_peaks_are_passed_over(save, name):
    empty = "BEGIN IONS\nSCANS=8\nEND IONS\n"
    with pytest.warns(InputWarning, match="without peaks were passed over: 2"):
        assert [s.id for s in read_spectra(save(empty + CLEAN + empty, name))] == ["a"]
    with pytest.raises(InputError, match="none of its spectra has peaks"):
        next(read_spectra(save(empty, name)))
    with pytest.raises(InputError, match="'scan=8': it has no peaks"):
        next(read_spectra(save(CLEAN + empty, name), scan=8))


@pytest.mark.parametrize("name", ["a.msalign", "unnamed"])
def test_msalign_holds_neutral_masses_whatever_the_charge(save, name):
    text = "BEGIN IONS\nSCANS=5\nPRECURSOR_MASS=9\n1293.5\t35.5\t2\t0.97\nEND IONS\n"
    assert next(read_spectra(save(text, name))).masses.tolist() == [1293.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN[:-12], "line 4: .*begins on line 1 has no END IONS"),
        (CLEAN[:-9] + CLEAN, "line 5: .*has no END IONS"),
        (CLEAN + "BEGIN IO", "line 6: .*outside BEGIN IONS"),
        (CLEAN + CLEAN[11:], "line 7: .*outside BEGIN IONS"),
        (CLEAN.replace("35.5", "nan"), "line 4: .*not a finite number"),
        (CLEAN.replace("647", "-647"), "line 4: the mass is negative"),
        (CLEAN.replace("2+", "1.5"), "line 4: .*charge is not a whole number"),
        (CLEAN.replace("2+", "9" * 400), "line 4: "),
        (CLEAN.replace(" 35.5 2+", ""), "line 4: .*some have none"),
        ("#msrecon_format=2\n" + CLEAN, "line 1: .*upgrade msrecon"),
        ("COM=nothing\n", "no BEGIN IONS"),
    ],
)
def test_faults_are_named(save, text, message):
    with pytest.raises(InputError, match=message):
        list(read_spectra(save(text, "a.mgf")))


@given(st.integers(1, len(CLEAN) - 2))
def test_no_truncated_block_is_read(tmp_path_factory, length):
    path = tmp_path_factory.getbasetemp() / "cut.mgf"
    path.write_text(CLEAN + CLEAN[:length])
    with pytest.raises(InputError):
        list(read_spectra(path))
