import base64
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrecon import limits
from msrecon.chemistry.masses import PROTON
from msrecon.errors import InputError, InputWarning, LimitError
from msrecon.formats.read import read_spectra

MZ = np.array([148.0605, 647.7579, 900.25])
LINEAR = "MS-Numpress linear prediction compression"


def term(name, value=""):
    return f'<cvParam cvRef="MS" accession="MS:9999999" name="{name}" value="{value}"/>'


def array(name, data, *packing):
    terms = "".join(map(term, [name, "64-bit float", *(packing or ["no compression"])]))
    binary = base64.b64encode(bytes(data)).decode()
    return f"<binaryDataArray>{terms}<binary>{binary}</binary></binaryDataArray>"


def spectrum(number=1, level=1, mz=None, extra="", peaks=3):
    arrays = (mz or array("m/z array", MZ)) + array("intensity array", np.ones(peaks))
    return (
        f'<spectrum id="scan={number}" defaultArrayLength="{peaks}">{term("ms level", level)}'
        f"{extra}<binaryDataArrayList>{arrays}</binaryDataArrayList></spectrum>\n"
    )


def mzml(*spectra, head=""):
    return (
        f'<?xml version="1.0" encoding="utf-8"?>\n<mzML version="1.1.0">{head}\n'
        f"<run><spectrumList>{''.join(spectra)}</spectrumList></run></mzML>"
    )


@pytest.fixture
def read(save):
    return lambda content, **options: list(
        read_spectra(save(content, "a.mzML"), **{"mass_type": "mh", **options})
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_encodings_and_terms_newer_than_any_vocabulary(read, encoding):
    [found] = read(mzml(spectrum()).encode(encoding))
    assert found.masses.tolist() == (MZ - PROTON).tolist()


def test_parameter_groups_far_into_the_file(read):
    group = f'<referenceableParamGroup id="g">{term("negative scan")}</referenceableParamGroup>'
    late = spectrum(extra='<referenceableParamGroupRef ref="g"/>')
    found = read(mzml(*[spectrum(extra=" " * 9_000)] * 40, late, *[spectrum()] * 99, head=group))
    assert [s.masses[0] > MZ[0] for s in found] == [False] * 40 + [True] + [False] * 99


def test_one_ms_level_is_read(read):
    run = mzml(spectrum(1, 1), spectrum(2, 2), spectrum(3, 2))
    with pytest.warns(InputWarning, match="MS level 1 was read.*2 of level 2"):
        assert [s.id for s in read(run)] == ["scan=1"]
    with pytest.warns(InputWarning, match="MS level 2 was read"):
        assert [s.id for s in read(run, ms_level=2)] == ["scan=2", "scan=3"]
    assert [s.id for s in read(run, scan="3")] == ["scan=3"]
    assert [s.id for s in read(mzml(spectrum(5, 2)))] == ["scan=5"]


def test_flashdeconv_masses_are_neutral(read):
    info = '<userParam name="DeconvMassInfo" value="tol=10;massoffset=0.000000;chargemass=1.007"/>'
    assert read(mzml(spectrum(extra=info)), mass_type=None)[0].masses.tolist() == MZ.tolist()


@pytest.mark.parametrize("peaks", [1, 2, 3])
@pytest.mark.parametrize(
    "terms", [[f"{LINEAR} followed by zlib compression"], ["zlib compression", LINEAR]]
)
def test_numpress_with_zlib(read, terms, peaks):
    pynumpress = pytest.importorskip("pynumpress")
    packed = zlib.compress(bytes(pynumpress.encode_linear(MZ[:peaks], 1e6)))
    [found] = read(mzml(spectrum(mz=array("m/z array", packed, *terms), peaks=peaks)))
    assert found.masses == pytest.approx(MZ[:peaks] - PROTON, abs=1e-6)


@pytest.mark.filterwarnings("ignore")
@given(
    st.binary(min_size=1, max_size=30),
    st.sampled_from(["linear prediction", "positive integer", "short logged float"]),
)
def test_damaged_numpress_is_an_error_and_not_a_crash(tmp_path_factory, data, kind):
    path = tmp_path_factory.getbasetemp() / "damaged.mzML"
    damaged = array("m/z array", bytes(7) + data, f"MS-Numpress {kind} compression")
    path.write_text(mzml(spectrum(mz=damaged, peaks=99)))
    with pytest.raises(InputError, match="spectrum 'scan=1'"):
        next(read_spectra(path))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mzml(spectrum(), spectrum())[:-60], "a.mzML, line 4: the XML is truncated"),
        (mzml(), "no mass spectra, only chromatograms"),
        (mzml(spectrum()).replace("1.1.0", "0.99.1"), "mzML 0.99.1 is not supported"),
        (mzml(spectrum(mz=array("m/z array", MZ * np.nan))), "peak 1: the mass is not a finite"),
        (mzml(spectrum(mz=array("m/z array", MZ[:2]))), "should have 3 peaks but has 2"),
        (mzml(spectrum(mz=array("m/z array", MZ, "zstd compression"))), "'zstd .*not supported"),
        (mzml(spectrum(mz=array("m/z array", MZ, "zlib compression"))), "an array is damaged"),
        (mzml(spectrum(extra=term("profile spectrum"))), "raw profile data.*--deconvolve"),
        (mzml(spectrum(extra='<referenceableParamGroupRef ref="g"/>')), "does not follow its"),
        ("<html></html>", "neither mzML nor mzXML"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_never_expanded(read, encoding):
    text = mzml(spectrum("&n;")).replace("<mzML", '<!DOCTYPE mzML [<!ENTITY n "7">]><mzML')
    with pytest.raises(InputError, match="DOCTYPE"):
        read(text.encode(encoding))


def test_limits_hold_for_each_spectrum(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_XML_SPECTRUM_BYTES", 300_000)
    monkeypatch.setattr(limits, "MAX_FILE_PEAKS", 100)
    assert len(read(mzml(*[spectrum()] * 300))) == 300
    with pytest.raises(LimitError, match="a spectrum takes more"):
        read(mzml(spectrum(extra=" " * 400_000)))
    with pytest.raises(LimitError, match="more peaks than the limit"):
        read(mzml(spectrum(mz=array("m/z array", zlib.compress(bytes(10**6)), "zlib compression"))))


def test_mzxml(save):
    pairs = base64.b64encode(np.c_[MZ, [1, 2, 3]].astype(">f8").tobytes()).decode()
    text = (
        '<mzXML><msRun><scan num="4" msLevel="1" peaksCount="3" polarity="-">'
        f'<peaks precision="64" byteOrder="network">{pairs}</peaks></scan></msRun></mzXML>'
    )
    [found] = read_spectra(save(text, "a.mzXML"), mass_type="mh")
    assert (found.masses.tolist(), found.intensities.tolist()) == ([*MZ + PROTON], [1, 2, 3])
    with pytest.raises(InputError, match="scan 4: it should have 5 peaks but has 3"):
        next(read_spectra(save(text.replace('Count="3', 'Count="5'), "a.mzXML")))
