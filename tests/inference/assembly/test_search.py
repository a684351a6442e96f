"""Each step of the search, given a draft with the fault that it is there to mend."""

from itertools import product

import numpy as np
import pytest

from msrecon import Instrument, simulate_spectrum
from msrecon.chemistry.frequencies import RESIDUE_FREQUENCIES
from msrecon.inference.assembly.model.monomers import COUNT_BITS
from msrecon.inference.assembly.search.growth import Extension, extend, seed
from msrecon.inference.assembly.search.joining import join
from msrecon.inference.assembly.search.proposals import _MOST_SUMS, _sums, fillings, sequels
from msrecon.inference.assembly.search.pruning import prune
from msrecon.inference.assembly.search.rereading import reread
from msrecon.inference.peaks.matching import nearest
from tests.inference.assembly.builders import draft_of, either_way, letters_of, texts
from tests.proteins import UBIQUITIN

TRUTH = UBIQUITIN.replace("I", "L")
INSTRUMENT = Instrument(error_ppm=2, mass_range_da=(350, 2500), lost_share=0.3, false_peaks=0.5)


def drafted(*chains):
    spectrum = simulate_spectrum(UBIQUITIN, p=0.2, seed=1, instrument=INSTRUMENT)
    return draft_of(spectrum, chains=chains)


def test_a_seed_is_mostly_a_stretch_of_the_protein():
    draft = drafted()
    assert seed(draft, 200, 1)
    [text] = texts(draft)
    tags = [text[at : at + 5] for at in range(len(text) - 4)]
    assert np.mean([tag in TRUTH or tag[::-1] in TRUTH for tag in tags]) > 0.7


def test_extension_stops_at_both_termini():
    draft = drafted(TRUTH[30:45])
    chain, gain = extend(draft, draft.chains[0], Extension(width=60, demand=2, strides=9), set())
    assert draft.alphabet.text(chain.letters) == TRUTH
    assert gain > 500


def test_the_beam_leaves_the_loads_as_they_were():
    draft = drafted(TRUTH[10:30])
    before = draft.tables.peaks["load"].copy()
    assert len(sequels(draft.tables, draft.chains[0], 1500, width=50, most=5)) == 5
    np.testing.assert_allclose(draft.tables.peaks["load"], before, atol=1e-6)


def test_a_gap_is_filled_from_both_flanks():
    draft = drafted(TRUTH[:30], TRUTH[38:])
    gap_da = draft.alphabet.masses[drafted(TRUTH[30:38]).chains[0].letters].sum()
    [word] = fillings(draft.tables, *draft.chains, gap_da, 0.01, width=30, most=1)
    assert draft.alphabet.text(word) == TRUTH[30:38]


def test_a_short_gap_without_evidence_is_filled_in_every_way():
    draft = drafted("", "")
    masses, gap_da = draft.alphabet.masses, draft.alphabet.masses[letters_of(draft, "HAY")].sum()
    offered = np.flatnonzero(draft.alphabet.monomers["is_offered"]).tolist()
    wanted = {
        word
        for size in range(1, 5)
        for word in product(offered, repeat=size)
        if abs(sum(masses[one] for one in word) - gap_da) <= 0.004
    }
    found = fillings(draft.tables, *draft.chains, gap_da, 0.004, width=200, most=400)
    assert len(wanted) > 6
    assert {tuple(word.tolist()) for word in found if len(word) < 5} == wanted


def test_the_narrowest_beam_closes_a_short_gap():
    draft = drafted("", "")
    gap_da = draft.alphabet.masses[letters_of(draft, "FKDP")].sum()
    [word] = fillings(draft.tables, *draft.chains, gap_da, 0.002, width=1, most=1)
    assert draft.alphabet.masses[word].sum() == pytest.approx(gap_da, abs=0.002)


def test_an_average_word_holds_amides_as_often_as_proteins_do():
    alphabet = draft_of(simulate_spectrum("PEPTIDE", p=0.2, seed=1), cleavage="acid").alphabet
    amides = RESIDUE_FREQUENCIES["N"] + RESIDUE_FREQUENCIES["Q"]
    lengths = np.array([0, 4, 12, 40])
    counts = alphabet.usual_counts(lengths) % (1 << COUNT_BITS)
    assert counts.tolist() == np.rint(lengths * amides).tolist()


@pytest.mark.parametrize(
    "wrong",
    [
        TRUTH[:20] + TRUTH[21] + TRUTH[20] + TRUTH[22:],
        TRUTH[:25] + TRUTH[25:39][::-1] + TRUTH[39:],
        TRUTH.replace("FAGK", "FQK"),
        TRUTH + "AV",
        TRUTH[:24] + "".join(sorted(TRUTH[24:40])) + TRUTH[40:],
    ],
    ids=["swap", "inversion", "Q for AG", "false end", "a long scrambled word"],
)
def test_rereading_mends(wrong):
    draft = drafted(wrong)
    for _ in range(3):
        draft.chains = [reread(draft, draft.chains[0], {}, 1.0).chain]
    assert texts(draft) == [either_way(TRUTH)]


@pytest.mark.parametrize(
    "parts",
    [(TRUTH[:42], TRUTH[36:][::-1]), (TRUTH, TRUTH[20:50]), (TRUTH[:42] + "WC", "HM" + TRUTH[34:])],
    ids=["opposite directions", "one within the other", "loose ends"],
)
def test_overlapping_chains_are_joined(parts):
    draft = drafted(*parts)
    join(draft)
    assert texts(draft) == [either_way(TRUTH)]


def test_chains_that_only_share_three_residues_stay_apart():
    parts = TRUTH[:10], TRUTH[7:10] + TRUTH[45:]
    draft = drafted(*parts)
    join(draft)
    assert either_way(TRUTH[:10] + TRUTH[45:]) not in texts(draft)


def test_pruning_cuts_out_a_made_up_bridge_and_drops_a_made_up_chain():
    draft = drafted(TRUTH[:30] + "WHCMYFWH" + TRUTH[50:], "MCWHYFCWMH")
    prune(draft, 1.0, boldly=False)
    assert texts(draft) == sorted(map(either_way, (TRUTH[:30], TRUTH[50:])))


def test_a_chain_that_is_faint_throughout_outlasts_a_high_demand():
    draft = drafted(TRUTH[20:50])
    usual = np.median(draft.support(draft.chains[0]).at_site)
    prune(draft, usual, boldly=True)
    assert texts(draft) == [either_way(TRUTH[20:50])]


def test_the_masses_of_short_words_stay_few_for_a_large_alphabet():
    masses = tuple(np.random.default_rng(1).uniform(40, 400, 200).tolist())
    sums = _sums(masses, 1100.0)
    assert len(sums) == _MOST_SUMS
    pairs = np.add.outer(masses, masses).ravel()
    pairs = pairs[pairs < sums[-1]]
    assert len(pairs) > 100
    assert np.abs(nearest(sums, pairs) - pairs).max() < 1e-9


def test_rereading_weighs_k_against_q_however_firm_the_sites():
    spectrum = simulate_spectrum(UBIQUITIN, p=0.1, seed=1, instrument=Instrument(error_ppm=20))
    draft = draft_of(spectrum, ppm=20, chains=[TRUTH.replace("AKL", "AQL")], refits=2)
    at = TRUTH.index("AKL") + 1
    assert draft.support(draft.chains[0]).at_site[at : at + 2].min() > 120
    for _ in range(3):
        draft.chains = [reread(draft, draft.chains[0], {}, 1.0).chain]
    assert texts(draft) == [either_way(TRUTH)]


def test_a_faint_chain_that_repeats_part_of_a_longer_one_gets_no_such_grace():
    draft = drafted(TRUTH[:45], TRUTH[50:64] + TRUTH[10:16])
    prune(draft, np.median(draft.support(draft.chains[1]).at_site), boldly=True)
    assert texts(draft) == [either_way(TRUTH[:45])]


def test_pieces_that_are_precise_enough_settle_k_without_rereading():
    spectrum = simulate_spectrum(UBIQUITIN, p=0.1, seed=1, instrument=Instrument(error_ppm=3))
    draft = draft_of(spectrum, ppm=3, chains=[TRUTH], refits=2)
    assert 2 * draft.slack_da > 0.0364  # the typical piece cannot tell K from Q
    windows = reread(draft, draft.chains[0], {}, 1.0).windows
    at = TRUTH.index("AKL") + 1
    assert (at, at + 1) not in [(window.first, window.last) for window in windows]
