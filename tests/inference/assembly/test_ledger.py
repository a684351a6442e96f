from collections import defaultdict
from math import log

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from msrecon import Instrument, Spectrum, simulate_spectrum
from msrecon.chemistry.masses import RESIDUE_MASSES, WATER
from msrecon.inference.assembly.model.chain import TERMINUS, Chain, Edit
from msrecon.inference.assembly.model.likelihood import MASS_CELL_DA, WINDOW, free_ratios
from msrecon.inference.assembly.model.parameters import Heights
from msrecon.inference.assembly.model.support import Support
from tests.inference.assembly.builders import chain_of, ledger_for
from tests.proteins import UBIQUITIN

PEPTIDE = "MQLFVKGGNTLTGKTLTLEVEPS"
NOISY = Instrument(error_ppm=2, lost_share=0.2, false_peaks=0.3, intensity_scatter=0.3)
SPECTRUM = simulate_spectrum(PEPTIDE, p=0.2, molecules=1e9, seed=1, instrument=NOISY)
HEIGHTS = Heights(intercept=-2.0, slope=log(0.8), scatter=0.3, unit=0.0, floor=-50.0)


def plain_likelihood(ledger, text, grades):
    """Piece by piece, with a dictionary and scipy's densities."""
    tables, parameters = ledger.tables, ledger.parameters
    peaks, groups = tables.peaks[:-1], defaultdict(float)
    for start in range(len(text)):
        for end in range(start + 1, min(len(text), start + ledger.longest) + 1):
            mass = round(sum(RESIDUE_MASSES[a] for a in text[start:end]) + WATER, 5)
            ends = (grades[start] == TERMINUS) + (grades[end] == TERMINUS)
            if tables.low <= mass <= tables.high:
                groups[mass] += np.exp(parameters.slope * (end - start)) / parameters.p**ends
    loads, total = np.zeros(len(peaks)), 0.0
    for mass, abundance in groups.items():
        length = log(abundance) / parameters.slope
        odds = np.interp(length, np.arange(len(tables.length_odds)), tables.length_odds)
        odds *= tables.mass_odds[int(mass / MASS_CELL_DA)]
        scale = 0.9 * parameters.error.at(mass)
        ratios = stats.t.pdf(peaks["mass"], 7, mass, scale) / peaks["chance"]
        ratios *= np.abs(peaks["mass"] - mass) < WINDOW * scale
        if heights := parameters.heights:
            expected = stats.norm.pdf(peaks["log_height"], heights.intercept + log(abundance), 0.3)
            ratios *= 0.95 * expected / ledger.problem.peaks.height_density + 0.05
        loads[np.argmax(ratios)] += odds * ratios.max()
        total -= np.log1p(odds)
    return total + np.log1p(loads).sum()


@pytest.mark.parametrize("heights", [None, HEIGHTS])
@pytest.mark.parametrize("text", [PEPTIDE, "MQLFVKNNTLTGKTLTL", "GGGGGGGG"])
def test_the_ledger_agrees_with_a_plain_reference(text, heights):
    ledger = ledger_for(SPECTRUM, p=0.2, heights=heights)
    grades = [TERMINUS] + [0] * len(text)
    chain = chain_of(ledger, text, grades)
    gain = ledger.add(chain) - ledger.log_prior(chain)
    assert gain == pytest.approx(plain_likelihood(ledger, text, grades), abs=0.1)


@given(
    start=st.integers(0, 20),
    size=st.integers(0, 3),
    letters=st.lists(st.integers(0, 18), max_size=4),
    grade=st.integers(0, 4),
)
def test_an_edit_gains_what_the_edited_chain_scores_afresh(start, size, letters, grade):
    ledger = ledger_for(SPECTRUM, cleavage="acid", uneven=True, p=0.2, heights=HEIGHTS)
    chain = chain_of(ledger, PEPTIDE)
    edit = Edit(start, start + size, Chain.of(letters, [grade] * (len(letters) + 1)))
    before = ledger.add(chain)
    ledger.weigh(chain, edit)
    gain = ledger.change(chain, edit)
    assert -ledger.remove(chain.edited(edit)) == pytest.approx(before + gain, abs=1e-3)
    assert ledger.add(chain.edited(edit).reversed()) == pytest.approx(before + gain, abs=1e-3)


def test_a_peak_pays_once():
    ledger = ledger_for(SPECTRUM)
    chain = chain_of(ledger, PEPTIDE)
    assert ledger.add(chain) > 300
    assert ledger.add(chain.reversed()) < 0


def test_the_ratio_of_a_chance_mass_averages_one():
    rng = np.random.default_rng(1)
    ledger = ledger_for(Spectrum(rng.uniform(1000, 3000, 40_000)), ppm=10)
    ratios = free_ratios(ledger.tables, rng.uniform(1100, 2900, 50_000))
    assert 0.85 < ratios.mean() < 1.02


def test_a_wrong_join_shows_in_the_pieces_that_span_it():
    spectrum = simulate_spectrum(UBIQUITIN, p=0.3, molecules=1e6, seed=1, instrument=NOISY)
    ledger = ledger_for(spectrum)
    chimera = chain_of(ledger, UBIQUITIN[:30] + UBIQUITIN[45:])
    ledger.add(chimera)
    support = Support(ledger, chimera)
    [(first, last)] = support.earnings().holes(below=10)
    assert first <= 30 <= last < first + 6
    assert support.too_many_missed()[30]
    assert not support.too_many_missed()[:10].any()
