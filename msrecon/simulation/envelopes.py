"""From neutral masses to the raw m/z peaks of their isotopes and charge states."""

import math

import numpy as np
from pyteomics.mass import nist_mass

from msrecon._arrays import Floats
from msrecon.chemistry.masses import PROTON
from msrecon.errors import LimitError
from msrecon.limits import MAX_ENVELOPE_CELLS
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.peaks import Peaks, merge_unresolved, pool

_AVERAGINE = {"C": 4.9384, "H": 7.7583, "N": 1.3577, "O": 1.4773, "S": 0.0417}
_AVERAGINE_DA = sum(nist_mass[element][0][0] * atoms for element, atoms in _AVERAGINE.items())
_DALTONS_PER_CHARGE = 900.0
_FEWEST_DALTONS_PER_CHARGE = 350.0
_DALTONS_PER_NEUTRON = 1500.0
_FAINTEST_ISOTOPE = 0.01


def to_envelopes(spectrum: Spectrum, *, resolving_power: float = math.inf) -> tuple[Floats, Floats]:
    """Centroided m/z values and intensities, as electrospray gives them before deconvolution.

    Each mass gets the isotopes of an average peptide of that mass, down to 1% of the tallest, at
    the charge that puts it nearest 900 daltons per charge and at the charges on either side.
    A further charge takes at least 350 daltons each.

    >>> mz, intensity = to_envelopes(Spectrum([1000.0]))
    >>> mz[intensity.argmax()].round(3)
    np.float64(1001.007)
    """
    masses = spectrum.masses
    heights = np.ones(len(masses)) if spectrum.intensities is None else spectrum.intensities
    shares, extra_da = _isotopes(masses)
    peak, isotope = np.nonzero(shares >= _FAINTEST_ISOTOPE * shares.max(axis=1, keepdims=True))
    neutral = masses[peak] + extra_da[peak, isotope]
    abundance = heights[peak] * shares[peak, isotope]

    usual = masses[peak] / _DALTONS_PER_CHARGE
    charges = np.rint(usual).clip(1) + np.array([[-1], [0], [1]])
    most = (masses[peak] / _FEWEST_DALTONS_PER_CHARGE).clip(1)
    weights = np.exp(-0.5 * (charges - usual) ** 2) * ((charges > 0) & (charges <= most))
    mz = neutral / charges.clip(1) + PROTON
    peaks = pool(Peaks(mz.ravel(), (abundance * weights / weights.sum(axis=0)).ravel()))
    return merge_unresolved(peaks, resolving_power)


def _isotopes(masses: Floats) -> tuple[Floats, Floats]:
    """For each mass and number of extra neutrons: the share of molecules, and their extra mass.

    The generating function of a molecule is the product of its atoms', so on the unit circle it
    is one exponential, and a Fourier transform gives its coefficients.
    """
    neutrons = masses.max(initial=0) / _DALTONS_PER_NEUTRON
    size = math.ceil(neutrons + 8 * math.sqrt(neutrons) + 10)
    if size * len(masses) > MAX_ENVELOPE_CELLS:
        raise LimitError(
            f"{len(masses):,} masses up to {masses.max():,.0f} Da have too many isotope peaks "
            f"(the limit is {MAX_ENVELOPE_CELLS:,}): narrow the instrument's mass range"
        )
    log_shares = mass_moment = np.zeros(size // 2 + 1, complex)
    for element, atoms in _AVERAGINE.items():
        shares, extra_da = _element(element, size)
        transform = np.fft.rfft(shares)
        log_shares = log_shares + atoms * np.log(transform)
        mass_moment = mass_moment + atoms * np.fft.rfft(shares * extra_da) / transform
    units = masses[:, None] / _AVERAGINE_DA
    molecule = np.exp(units * log_shares)
    shares = np.fft.irfft(molecule, size).clip(1e-300)
    return shares, np.fft.irfft(units * mass_moment * molecule, size) / shares.clip(1e-12)


def _element(element: str, size: int) -> tuple[Floats, Floats]:
    """Abundance and extra mass by extra neutrons. The lightest isotope is the commonest."""
    shares, extra_da = np.zeros(size), np.zeros(size)
    lightest = nist_mass[element][0][0]
    for nucleons, (mass, share) in nist_mass[element].items():
        if nucleons and share:
            neutrons = round(mass - lightest)
            shares[neutrons], extra_da[neutrons] = share, mass - lightest
    return shares / shares.sum(), extra_da
