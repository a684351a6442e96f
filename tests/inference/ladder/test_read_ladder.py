import re

import numpy as np
import pytest

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.ions import IONS
from msrecon.chemistry.masses import HYDROGEN, ISOTOPE_SPACING, PROTON
from msrecon.chemistry.protein import parse_protein
from msrecon.errors import InputError, LimitError
from msrecon.formats.fasta import read_fasta
from msrecon.formats.read import read_spectra
from msrecon.inference.evidence import assign_peaks
from msrecon.inference.pooling import merge_scans
from msrecon.inference.reconstruct import reconstruct
from msrecon.inference.settings import Settings
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.experiment import simulate_spectrum
from msrecon.study.scoring import score
from tests.proteins import UBIQUITIN

# It holds the look-alikes: K and Q, R and VG, N and GG, Q and AG.
PEPTIDE = "MTKEQLVGDRSNFGGHAGYWDLTEAK"
MASS = parse_protein(PEPTIDE).mass


def ladder(text=PEPTIDE, ions="cz", *, without=(), error_ppm=1.0, offset_ppm=0.0):
    """The ions of every bond but those after the residues numbered in `without`."""
    protein = parse_protein(text)
    residues = protein.residue_masses()
    before = np.delete(np.cumsum(residues)[:-1], [number - 1 for number in without])
    held = {"N": before + protein.n_term_da, "C": residues.sum() - before + protein.c_term_da}
    masses = np.concatenate([held[IONS[ion].terminus] + IONS[ion].offset_da for ion in ions])
    errors = np.random.default_rng(0).normal(offset_ppm, error_ppm, len(masses))
    return masses * (1 + errors / 1e6)


def read(masses, cleavage="etd", **stated):
    spectrum = masses if isinstance(masses, Spectrum) else Spectrum(masses)
    return reconstruct(spectrum, Settings(cleavage=Cleavage.preset(cleavage), **stated))


@pytest.mark.parametrize(("cleavage", "ions"), [("cid", "by"), ("etd", "cz"), ("ethcd", "bycz")])
def test_a_full_ladder_is_read_from_the_n_terminus(cleavage, ions):
    result = read(ladder(ions=ions), cleavage)
    assert (result.status, result.sequences, result.directed) == ("unique", (PEPTIDE,), True)
    assert result.estimates["intact_mass_da"] == pytest.approx(MASS, abs=0.005)


def test_one_series_is_not_also_read_as_its_mirror_image():
    result = read(ladder(ions="y"), "cid", intact_mass=MASS)
    assert [contig.sequence for contig in result.contigs] == [PEPTIDE]


def test_a_gap_stays_a_gap_of_known_mass():
    result = read(ladder(without=(11, 12)), intact_mass=MASS)
    assert (result.status, result.sequences) == ("partial", ())
    assert [contig.sequence for contig in result.contigs] == [PEPTIDE[:10], PEPTIDE[13:]]
    residues = parse_protein(PEPTIDE).residue_masses()
    assert [c.offset_da for c in result.contigs] == pytest.approx(
        [0, residues[:13].sum()], abs=3e-3
    )
    gap = re.fullmatch(rf"{PEPTIDE[:10]}X\[\+(.*)\]{PEPTIDE[13:]}", result.proforma)
    assert float(gap[1]) == pytest.approx(residues[10:13].sum(), abs=3e-3)


def test_two_residues_of_unknown_order_are_not_guessed():
    result = read(ladder(without=(12,)), intact_mass=MASS)
    assert [contig.sequence for contig in result.contigs] == [PEPTIDE[:11], PEPTIDE[13:]]


def test_a_missing_etd_bond_is_placed_before_proline():
    text = PEPTIDE.replace("NF", "FP")
    result = read(ladder(text, without=(12,)), intact_mass=parse_protein(text).mass)
    assert [contig.sequence for contig in result.contigs] == [text]


@pytest.mark.parametrize("off_da", [-ISOTOPE_SPACING, ISOTOPE_SPACING, 1.9])
def test_the_fragments_overrule_a_wrong_intact_mass(off_da):
    result = read(ladder(), intact_mass=MASS * (1 + 4e-6) + off_da)
    assert result.sequences == (PEPTIDE,)
    assert f"the fragments add up to {MASS:.2f}"[:-1] in result.reason


def test_hydrogen_transfer_is_not_read_as_a_residue():
    masses = np.r_[ladder(ions="c"), ladder(ions="z")[::3], ladder(ions="z") + HYDROGEN]
    assert [c.sequence for c in read(masses, intact_mass=MASS).contigs] == [PEPTIDE]


def test_without_complements_each_terminus_is_read_alone():
    masses = ladder()
    result = read(masses[masses < 1100])
    assert [(c.sequence, c.offset_da) for c in result.contigs] == [
        (PEPTIDE[:9], 0.0),
        (PEPTIDE[-9:], None),
    ]
    assert "intact_mass_da" not in result.estimates
    assert "try stating the intact mass" in result.reason


def tag(ions):
    """The ions of eight bonds in the middle of ubiquitin."""
    return ladder(UBIQUITIN, ions, without=[*range(1, 22), *range(30, 76)])


@pytest.mark.parametrize("ions", ["b", "y", "by"])
def test_a_lone_tag_is_read_but_given_no_direction(ions):
    spectrum = Spectrum(tag(ions), precursor_mass=8559.617)
    result = read(spectrum, "cid")
    [contig] = result.contigs
    assert contig.sequence in ("LENVKAK", "KAKVNEL")
    assert (result.directed, contig.offset_da) == (False, None)
    assert assign_peaks(spectrum, result, Settings(cleavage="cid")).explained.all()


def test_a_stated_mass_takes_nothing_from_a_ladder_without_complements():
    masses = ladder(UBIQUITIN, "y", without=range(1, 50))
    free, stated = (read(masses, "cid", intact_mass=mass) for mass in (None, 8559.617))
    assert free.contigs[0].sequence == stated.contigs[0].sequence
    assert stated.estimates["intact_mass_da"] == pytest.approx(8559.617, abs=0.05)


def test_a_stated_mass_that_is_too_light_for_the_fragments_is_named():
    result = read(ladder(UBIQUITIN, "y", without=range(1, 30)), "cid", intact_mass=2000.0)
    assert "do not fit the stated intact mass of 2000.000" in result.reason
    assert score(result, UBIQUITIN).correct > 40


@pytest.mark.parametrize("precursor_mass", [8560.0, 8558.61, 8564.63])
def test_a_precursor_that_is_rounded_or_isotopes_off_leads_to_the_mass(precursor_mass):
    masses = np.r_[tag("b"), tag("y")[:2]]  # too few pairs to find the mass by themselves
    assert "intact_mass_da" not in read(masses, "cid").estimates
    result = read(Spectrum(masses, precursor_mass=precursor_mass), "cid")
    assert result.estimates["intact_mass_da"] == pytest.approx(8559.617, abs=0.05)


def test_mh_values_that_pass_for_neutral_masses_are_recognized():
    result = read(ladder(ions="by") + PROTON, "cid")
    assert result.sequences == (PEPTIDE,)
    assert result.estimates["intact_mass_da"] == pytest.approx(MASS, abs=0.005)
    assert "try stating that they are MH+" in result.reason
    assert result.estimates["explained_peaks"] == result.estimates["peaks"]


def test_modifications_on_residues_and_termini():
    text = "[+42.010565]-MTC[+57.021464]EQLVM[+15.994915]DRSNFHYWDK-[-0.984016]"
    chemistry = Chemistry(
        fixed=["C+57.021464", "C-term-0.984016"], variable=["M+15.994915", "N-term+42.010565"]
    )
    result = read(ladder(text), chemistry=chemistry)
    assert (result.status, result.proforma) == ("unique", text)


def test_an_unstated_modification_becomes_a_gap():
    result = read(ladder(PEPTIDE.replace("S", "S[+79.966331]")))
    assert [contig.sequence for contig in result.contigs] == [PEPTIDE[:10], PEPTIDE[11:]]
    assert "X[+166.99" in result.proforma


def test_the_calibration_and_scatter_are_estimated():
    result = read(ladder(ions="bycz", error_ppm=5, offset_ppm=-12), "ethcd", intact_mass=MASS)
    assert result.estimates["mass_offset_ppm"] == pytest.approx(-12, abs=2)
    assert result.estimates["mass_error_ppm"] == pytest.approx(5, rel=0.35)


def simulated(scan=0):
    instrument, cleavage = Instrument.preset("top-down"), Cleavage.preset("ethcd")
    return simulate_spectrum(
        UBIQUITIN, p=0.013, seed=3, instrument=instrument, cleavage=cleavage, scan=scan
    )


def test_pooled_simulated_scans():
    found = score(read(merge_scans(map(simulated, range(4))), "ethcd"), UBIQUITIN)
    assert found.recall > 0.8
    assert found.precision > 0.97


def test_peptide_like_noise_gives_nothing():
    real, rng = simulated(), np.random.default_rng(5)
    masses = (
        real.masses + rng.integers(-40, 40, len(real)) * 1.0005 + rng.normal(0, 0.02, len(real))
    )
    result = read(Spectrum(masses, real.intensities), "ethcd", intact_mass=8559.617)
    assert (result.status, result.contigs) == ("failed", ())
    assert "stands out from chance" in result.reason


@pytest.mark.parametrize("intact_mass", [None, 140.0, 99_000.0])
@pytest.mark.parametrize("masses", [[], [500.0], [1.0, 2.0, 3.0, 4.0], [300, 900, 5e3, 2e4, 1e9]])
def test_spectra_with_no_ladder_fail_without_an_error(masses, intact_mass):
    assert read(masses, intact_mass=intact_mass).status == "failed"


@pytest.mark.parametrize(
    ("masses", "stated", "error", "message"),
    [
        ([500.0], {"intact_mass": 16.9}, InputError, "give it in daltons"),
        ([500.0], {"intact_mass": 2e5}, LimitError, "limit for ladders is 100,000 Da"),
        (np.arange(1.0, 40_000), {}, LimitError, "no intensities to choose by"),
    ],
)
def test_refusals(masses, stated, error, message):
    with pytest.raises(error, match=message):
        read(masses, **stated)


def test_a_measured_run(public_data):
    folder = public_data / "measured"
    truth = {entry.name: entry.sequence for entry in read_fasta(folder / "truth.fasta")}
    spectrum = merge_scans(read_spectra(folder / "histone_h4_top_down.mzML.gz", mass_type="mh"))
    found = score(read(spectrum, "ethcd", intact_mass=11229.341), truth["histone_h4"])
    assert found.recall > 0.8
    assert found.precision > 0.95


def test_measured_single_scans(public_data):
    folder = public_data / "measured" / "single_scans"
    scans = read_spectra(folder / "ecoli_cid.msalign", ms_level=2)
    pairs = zip(scans, read_fasta(folder / "truth.fasta"), strict=False)
    found = [score(read(scan, "cid"), truth.sequence) for scan, truth in pairs]
    assert sum(one.correct for one in found) > 0.17 * sum(one.length for one in found)
    assert sum(one.correct for one in found) > 0.9 * sum(one.called for one in found)
