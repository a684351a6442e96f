import numpy as np
import pytest
from pyteomics import mass

from msrecon.chemistry.masses import DEAMIDATION, OXIDATION, WATER
from msrecon.chemistry.tolerance import Tolerance
from msrecon.inference.evidence import assign_peaks, explained_by_chance
from msrecon.inference.settings import Settings
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.model.result import Contig, Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.experiment import simulate_spectrum
from tests.proteins import UBIQUITIN


def found(*contigs, **estimates):
    return Reconstruction(status="partial", method="assemble", contigs=contigs, estimates=estimates)


def stretch(sequence, **place):
    return Contig(sequence, (1.0,) * len(sequence), **place)


def test_every_true_peak_is_explained_by_a_piece_of_that_mass():
    instrument = Instrument(error_ppm=1.0, offset_ppm=20.0)
    spectrum = simulate_spectrum(UBIQUITIN, p=0.1, seed=1, instrument=instrument)
    result = found(stretch(UBIQUITIN), mass_error_ppm=1.0, mass_offset_ppm=20.0)
    evidence = assign_peaks(spectrum, result)
    assert evidence.explained.all()
    assert evidence.error_ppm.mean() == pytest.approx(20, abs=0.1)
    assert evidence.support(0).min() >= len(UBIQUITIN)
    for row in evidence.to_table().gather_every(50).iter_rows(named=True):
        piece = UBIQUITIN[row["first"] - 1 : row["last"]]
        assert row["expected_mass"] == pytest.approx(mass.fast_mass(piece), abs=1e-6)
    assert explained_by_chance(spectrum, result, Settings()) < len(spectrum) / 5


def test_acid_forms_need_their_residues():
    masses = [
        mass.fast_mass("WMN"),
        mass.fast_mass("MNK") + DEAMIDATION + OXIDATION,
        mass.fast_mass("KHF") + DEAMIDATION,
    ]
    result, spectrum = found(stretch("WMNKHF")), Spectrum(masses)
    table = assign_peaks(spectrum, result, Settings(cleavage=Cleavage.preset("acid"))).to_table()
    assert table.select("first", "last", "form").rows() == [
        (2, 4, "1 deamidated, 1 oxidized"),
        (1, 3, ""),
    ]
    assert len(assign_peaks(spectrum, result)) == 1


def test_modifications_and_rounded_masses():
    contig = stretch("WMK", proforma="[+42.010565]-WM[+15.994915]K")
    masses = np.round([mass.fast_mass("W") + 42.010565, mass.fast_mass("MK") + OXIDATION], 2)
    assert assign_peaks(Spectrum(masses), found(contig, mass_error_ppm=0.0)).explained.all()


def test_ladder_ions_are_placed_by_the_offset_and_the_intact_mass():
    ions = {("b", 12): UBIQUITIN[:12], ("c", 15): UBIQUITIN[:15], ("y", 13): UBIQUITIN[13:]}
    masses = [mass.fast_mass(piece, ion_type=ion) for (ion, _), piece in ions.items()]
    spectrum = Spectrum([*masses, mass.fast_mass(UBIQUITIN[14:], ion_type="z-dot") + 1.007825])
    contig = stretch(UBIQUITIN[10:18], offset_da=mass.fast_mass(UBIQUITIN[:10]) - WATER)
    settings = Settings(
        cleavage=Cleavage.preset("ethcd"),
        tolerance=Tolerance(ppm=5),
        intact_mass=mass.fast_mass(UBIQUITIN),
    )
    evidence = assign_peaks(spectrum, found(stretch("WWWWW"), contig), settings)
    assert evidence.to_table().select("contig", "ion", "form", "first", "last").rows() == [
        (2, "b", "", 1, 2),
        (2, "c", "", 1, 5),
        (2, "z", "H gained", 5, 8),
        (2, "y", "", 4, 8),
    ]
    assert evidence.support(1).tolist() == [0, 0, 1, 1, 1, 1, 0, 0, 0]
    assert not evidence.support(0).any()


@pytest.mark.parametrize(("masses", "contigs"), [([500.0], ()), ([], (stretch("PEPTK"),))])
def test_nothing_to_match_gives_an_empty_table(masses, contigs):
    table = assign_peaks(Spectrum(masses), found(*contigs)).to_table()
    assert table.is_empty()
    assert "error_ppm" in table.columns
