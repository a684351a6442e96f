import numpy as np
import pytest
from pyteomics import mass

from msrecon.chemistry.masses import PROTON
from msrecon.errors import LimitError
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.envelopes import to_envelopes
from tests.proteins import UBIQUITIN


def test_charges_isotopes_and_intensity():
    brainpy = pytest.importorskip("brainpy")
    formula = {"C": 119, "H": 186, "N": 32, "O": 36, "S": 1}  # close to an average peptide
    theirs = [peak.mz for peak in brainpy.isotopic_variants(formula, npeaks=3)]
    mz, heights = to_envelopes(Spectrum([theirs[0]], [1000.0]))
    for charge in (2, 3, 4):
        envelope = mz[np.abs(mz - theirs[0] / charge) < 10]
        np.testing.assert_allclose(
            envelope[:3] * charge - charge * PROTON, theirs, atol=3e-4, rtol=0
        )
    assert heights.sum() == pytest.approx(1000, rel=0.01)


def test_the_centre_of_an_envelope_is_the_average_mass():
    mz, heights = to_envelopes(Spectrum([mass.calculate_mass(sequence=UBIQUITIN)]))
    tenfold = np.abs(mz - 857) < 2
    centre = (np.average(mz[tenfold], weights=heights[tenfold]) - PROTON) * 10
    assert centre == pytest.approx(mass.calculate_mass(sequence=UBIQUITIN, average=True), abs=0.25)


def test_low_resolving_power_blurs_the_isotopes():
    assert len(to_envelopes(Spectrum([9000.0]), resolving_power=500)[0]) == 3


def test_too_many_isotope_peaks_are_refused():
    with pytest.raises(LimitError, match="narrow the instrument's mass range"):
        to_envelopes(Spectrum(np.linspace(100, 500_000, 100_000)))
