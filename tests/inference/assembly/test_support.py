"""The evidence across a bond, which decides where a chain is cut into stretches."""

import numpy as np
import pytest

from msrecon import Instrument, simulate_spectrum
from msrecon.inference.assembly.model.pieces import gains
from msrecon.inference.confidence.levels import DECISIVE
from tests.inference.assembly.builders import draft_of
from tests.proteins import UBIQUITIN

TRUTH = UBIQUITIN.replace("I", "L")
INSTRUMENT = Instrument(error_ppm=1, mass_range_da=(350, 2000))


def support_of(protein, read):
    spectrum = simulate_spectrum(protein, p=0.2, seed=1, instrument=INSTRUMENT)
    draft = draft_of(spectrum, ppm=1, chains=[read], refits=2)
    return draft.support(draft.chains[0])


def test_the_evidence_across_a_word_is_that_of_the_pieces_beyond_it():
    support = support_of(TRUTH, TRUTH)
    start, end, gained = support.pieces["start"], support.pieces["end"], gains(support.pieces)
    for site in range(5, len(TRUTH) - 4):
        beyond = gained[(start < site - 1) & (end > site + 2)].sum()
        assert support.across_word[site] == pytest.approx(min(beyond, support.across_site[site]))
    assert support.across_word[1:-1].min() > DECISIVE


@pytest.mark.parametrize("word", ["W", "WC", "WCM"])
def test_a_join_through_a_short_word_that_stands_twice_is_not_spanned(word):
    left, skipped, right = TRUTH[:25], TRUTH[25:45], TRUTH[45:]
    support = support_of(left + word + skipped + word + right, left + word + right)
    near = slice(len(left) - 1, len(left) + len(word) + 2)
    assert np.min(support.across_word[near]) < DECISIVE
    assert len(word) == 1 or np.max(support.across_site[near]) > 5 * DECISIVE
