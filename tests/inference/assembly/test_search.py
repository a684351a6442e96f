from itertools import product

import numpy as np
import pytest

from msrecon import Instrument, simulate_spectrum
from msrecon.inference.assembly.model.pairs import estimate_error, excess
from msrecon.inference.assembly.model.parameters import MassError
from msrecon.inference.assembly.search.draft import Draft
from msrecon.inference.assembly.search.growth import worth
from msrecon.inference.assembly.search.joining import join_all
from msrecon.inference.assembly.search.paths import Gap, fillings
from msrecon.inference.assembly.search.polish import polish
from tests.inference.assembly.builders import chain_of, ledger_for, text_of
from tests.proteins import MYOGLOBIN, UBIQUITIN, same_protein

NOISY = Instrument(error_ppm=2, lost_share=0.2, false_peaks=0.2)
SPECTRUM = simulate_spectrum(UBIQUITIN, p=0.3, molecules=1e6, seed=1, instrument=NOISY)


def draft_of(*texts):
    draft = Draft(ledger_for(SPECTRUM))
    for text in texts:
        draft.offer(chain_of(draft.ledger, text))
    draft.refit(uneven=False)
    draft.relax()
    return draft


@pytest.mark.parametrize("start", [16, 24, 50])
def test_the_beam_finds_the_filling_that_exhaustive_search_finds(start):
    ledger = ledger_for(SPECTRUM)
    left, right = UBIQUITIN[start - 12 : start], UBIQUITIN[start + 3 : start + 15]
    mass = ledger.mass(chain_of(ledger, UBIQUITIN[start : start + 3]))
    residues = {residue.letter: residue.mass_da for residue in ledger.letters.residues}
    words = (word for size in (2, 3, 4) for word in product(residues, repeat=size))
    fitting = ["".join(w) for w in words if abs(sum(map(residues.get, w)) - mass) < 1e-3]
    best = max(fitting, key=lambda word: worth(ledger, chain_of(ledger, left + word + right)))
    flanks = chain_of(ledger, left), chain_of(ledger, right)
    [found] = fillings(ledger, *flanks, Gap(mass, 1e-3), width=64, most=1)
    assert len(fitting) > 5
    assert text_of(ledger, found) == best


@pytest.mark.parametrize(
    ("true", "false"),
    [("RLRGG", "RLRN"), ("RLRGG", "RLRG"), ("YNIQK", "YGGIAGK"), ("TIENV", "TEINV"), ("QQR", "QR")],
)
def test_polishing_mends(true, false):
    draft = draft_of(UBIQUITIN.replace(true, false))
    review = polish(draft.ledger, draft.chains[0])
    assert same_protein(text_of(draft.ledger, review.chain), UBIQUITIN)


@pytest.mark.parametrize("second", [UBIQUITIN[42:], UBIQUITIN[:30:-1]], ids=["gap", "overlap"])
def test_chains_are_joined(second):
    draft = draft_of(UBIQUITIN[:38], second)
    assert len(draft.chains) == 2
    join_all(draft)
    [chain] = draft.chains
    assert same_protein(text_of(draft.ledger, chain), UBIQUITIN)


@pytest.mark.parametrize(("ppm", "offset"), [(0.3, 0), (3, 0), (12, 0), (1, -20)])
def test_pairs_of_peaks_tell_the_mass_error(ppm, offset):
    instrument = Instrument(error_ppm=ppm, offset_ppm=offset, lost_share=0.2)
    spectrum = simulate_spectrum(MYOGLOBIN, p=0.2, molecules=1e6, seed=2, instrument=instrument)
    error = estimate_error(spectrum.masses, ledger_for(spectrum).letters.common_masses)
    assert 0.6 * ppm < error.ppm < 1.6 * ppm
    assert error.offsets_ppm[0] == pytest.approx(offset, abs=4 * ppm)


def test_the_excess_of_pairs_is_near_standard_normal_by_chance():
    steps, rng = ledger_for(SPECTRUM).letters.common_masses, np.random.default_rng(3)
    lists = (np.sort(rng.uniform(500, 2500, 1500)) for _ in range(60))
    sigmas = [excess(masses, steps, MassError(ppm=5)).sigmas for masses in lists]
    assert abs(np.mean(sigmas)) < 0.5
    assert 0.6 < np.std(sigmas) < 1.3
