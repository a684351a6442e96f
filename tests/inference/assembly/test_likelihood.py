"""The compiled likelihood against the plain one, and the fitted parameters against known ones."""

from dataclasses import replace

import numpy as np
import pytest

from msrecon import Cleavage, Instrument, simulate_spectrum
from msrecon.inference.assembly.model.likelihood import claim_pieces, score_words
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.model.pieces import list_pieces
from tests.inference.assembly.builders import draft_of, letters_of
from tests.inference.assembly.reference import Reference
from tests.proteins import MYOGLOBIN, UBIQUITIN

PEPTIDE = UBIQUITIN[20:44] + "MNK"
NOISY = Instrument(error_ppm=2, mass_range_da=(400, 2000), lost_share=0.4, false_peaks=1)


@pytest.fixture(scope="module")
def two_runs():
    spectra = [
        simulate_spectrum(PEPTIDE, p=0.15, seed=1, scan=k, cleavage="acid", instrument=NOISY)
        for k in range(2)
    ]
    return draft_of(*spectra, cleavage="acid", chains=[PEPTIDE], refits=2)


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    ("first", "last", "text"),
    [
        (9, 13, "KEGL"),
        (9, 13, "EK"),
        (4, 5, "D"),
        (12, 12, ""),
        (22, 27, "LLMDKGA"),
        (0, 27, "GAVNQ"),
    ],
)
def test_a_word_scores_as_in_the_plain_reference(two_runs, first, last, text, backwards):
    chain = two_runs.chains[0].reversed() if backwards else two_runs.chains[0]
    word = letters_of(two_runs, text)
    with two_runs.without(chain, first, last):
        [score], [found] = score_words(two_runs.tables, chain, first, last, [word])

    expected = two_runs.alphabet.monomers["log_prior"][word].sum()
    letters = np.r_[chain.letters[:first], word, chain.letters[last:]]
    for run in range(2):
        reference, old = Reference(two_runs, run), chain.effects[:, run]
        reference.lay(chain.letters, old, outside=(first, last))
        expected += reference.spanning(chain.letters, old, first, last, word)
        between = np.linspace(old[first], old[last], len(word) + 1) if text else old[[last]]
        effects = np.r_[old[:first], between, old[last + 1 :]]
        gain, effects = reference.word(letters, effects, first, first + len(word), chain.backward)
        expected += gain
        np.testing.assert_allclose(found.effects[:, run], effects, atol=2e-3)
    assert score == pytest.approx(expected, abs=0.02)


def test_loads_are_those_of_the_reference_and_come_off_again(two_runs):
    [chain], loads = two_runs.chains, two_runs.tables.peaks["load"]
    references = [Reference(two_runs, run) for run in range(2)]
    for run, reference in enumerate(references):
        reference.lay(chain.letters, chain.effects[:, run])
    expected = np.concatenate([reference.loads for reference in references])
    np.testing.assert_allclose(loads[:-1], expected, rtol=1e-3, atol=1e-6)
    claim_pieces(two_runs.tables, chain, 0, len(chain), -1.0)
    assert loads.max() < 1e-6
    two_runs.lay(chain)


def test_a_second_copy_of_a_chain_gains_nothing_from_its_peaks(two_runs):
    [chain] = two_runs.chains
    assert two_runs.score_alone([chain.letters])[0][0] < 0
    with two_runs.without(chain, 0, len(chain)):
        assert two_runs.score_alone([chain.letters])[0][0] > 500


def test_a_piece_is_listed_as_if_it_had_laid_no_load(two_runs):
    [chain] = two_runs.chains
    pieces = list_pieces(two_runs.tables, 1, chain)
    pieces = pieces[(pieces["peak"] >= 0) & (pieces["odds"] > 0.05)][::7]
    for piece in pieces:
        reference = Reference(two_runs, 1)
        reference.loads = np.split(
            two_runs.tables.peaks["load"][:-1], [len(two_runs.runs[0].masses)]
        )[1].copy()
        near, _, found = reference.matches(piece["mass"])
        own = piece["odds"] * found / (1 + piece["odds"] * (found.sum() - found))
        reference.loads[near] = (reference.loads[near] - own).clip(0)
        assert piece["ratio"] == pytest.approx(reference.ratio(piece["mass"]), rel=0.1)
    assert len(pieces) > 20


def test_wrong_pieces_gain_nothing_on_average_among_spliced_peaks():
    """A likelihood ratio has a mean of one where its hypothesis is false."""
    cleavage = Cleavage(spliced_peaks=5)
    spectrum = simulate_spectrum(UBIQUITIN[:40], p=0.2, seed=1, cleavage=cleavage, instrument=NOISY)
    draft, rng = draft_of(spectrum, chains=[UBIQUITIN[:40]], refits=2), np.random.default_rng(1)
    before = np.r_[0, np.cumsum(draft.alphabet.masses[draft.chains[0].letters])]
    starts, sizes = rng.integers(0, 33, (2, 20_000)), rng.integers(3, 8, (2, 20_000))
    joined = (before[starts + sizes] - before[starts]).sum(axis=0) + draft.alphabet.end_groups_da
    assert ratios(draft.tables, 0, joined).mean() == pytest.approx(1, abs=0.2)


def test_the_spread_of_sites_and_the_direction_are_learnt():
    instrument = replace(
        NOISY, mass_range_da=(400, 3000), lost_share=0, intensity_scatter=1.5, max_peaks=2500
    )
    found = {}
    for name in ("uniform", "acid"):
        spectrum = simulate_spectrum(MYOGLOBIN, p=0.1, seed=1, cleavage=name, instrument=instrument)
        found[name] = draft_of(spectrum, cleavage=name, chains=[MYOGLOBIN[::-1]], refits=4)
    even, acid = (draft.runs[0].detection for draft in found.values())
    assert even.site_spread < 0.35 < acid.site_spread
    assert found["acid"].chains[0].backward
    after_d, after_v = acid.preferences[0, letters_of(found["acid"], "DV")]
    assert after_d - after_v > 1
