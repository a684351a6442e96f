import math

import numpy as np
import pytest

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.protein import Protein
from msrecon.chemistry.tolerance import Tolerance
from msrecon.inference.complete.route import (
    reconstruct_complete,
    reconstruct_counts,
    reconstruct_multiset,
)
from msrecon.inference.settings import Settings
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.experiment import (
    simulate_compositions,
    simulate_fragments,
    simulate_spectrum,
)
from msrecon.strings.multiset import Multiset, composition_multiset
from tests.proteins import MYOGLOBIN, UBIQUITIN, random_protein, same_protein


def random_string(letters, length, seed):
    return "".join(np.random.default_rng(seed).choice(list(letters), length))


def assert_unique(result, truth):
    assert result.status == "unique", result.reason
    assert same_protein(result.sequences[0], truth)


@pytest.mark.parametrize("molecules", [1e12, math.inf])
@pytest.mark.parametrize(
    "protein",
    [
        UBIQUITIN,
        MYOGLOBIN,
        UBIQUITIN[:30] + UBIQUITIN[:30][::-1],
        UBIQUITIN[:40] * 2,
        *("MK", "GN", "GGG", "AGQ", "MUKOU"),
        "Q" * 40,
        "GPP" * 33 + "A",
        random_string("GANQ", 60, 1),
        random_string("GAST", 60, 2),
        random_string("KQ", 60, 3),
    ],
    ids=lambda protein: protein[:8],
)
def test_proteins_come_back_from_their_peaks_alone(protein, molecules):
    spectrum = simulate_spectrum(protein, p=0.1, molecules=molecules, seed=1)
    assert_unique(reconstruct_complete(spectrum), protein)


@pytest.mark.parametrize(
    ("protein", "p"), [("AAAA", 1), ("GG", 0), ("AG", 0), ("GN", 1), ("GAQ", 1), ("A", 0.1)]
)
def test_peaks_that_may_all_be_single_residues_support_no_claim(protein, p):
    spectrum = simulate_spectrum(protein, p=p, seed=1)
    for settings in (Settings(), Settings(p=0.4)):
        assert reconstruct_complete(spectrum, settings).status == "failed"
    assert "try stating the intact mass" in reconstruct_complete(spectrum).reason


@pytest.mark.parametrize("protein", ["A", "N", "GG", "GA"])
def test_a_stated_intact_mass_and_p_vouch_for_one_or_two_residues(protein):
    settings = Settings(p=0.1, intact_mass=Protein(protein).mass)
    spectrum = simulate_spectrum(protein, p=0.1, seed=1)
    assert_unique(reconstruct_complete(spectrum, settings), protein)


@pytest.mark.parametrize(("p", "molecules"), [(None, 1e12), (1e-15, 1e12), (0.1, 1), (0.01, 50)])
def test_a_pair_that_may_have_stayed_uncut_is_not_read_as_one_residue(p, molecules):
    spectrum = simulate_spectrum("GG", p=0, molecules=molecules, seed=1)
    result = reconstruct_complete(spectrum, Settings(p=p, intact_mass=Protein("GG").mass))
    assert "an uncut pair" in result.reason


def test_one_known_symbol_is_an_answer_only_if_a_run_would_have_shown():
    counts = simulate_compositions("AAAA", p=1, molecules=100, seed=1)
    for p in (None, 0.999):
        assert "may be a run" in reconstruct_counts(counts, Settings(p=p)).reason
    assert reconstruct_counts(counts, Settings(p=0.1)).sequences == ("A",)


def test_the_experiment_is_estimated_from_relative_intensities_and_miscalibrated_masses():
    exact = simulate_spectrum(MYOGLOBIN, p=0.07, seed=2)
    errors = np.random.default_rng(0).normal(8e-6, 3e-6, len(exact))
    scale = 100 / exact.intensities.max()
    result = reconstruct_complete(Spectrum(exact.masses * (1 + errors), exact.intensities * scale))
    assert_unique(result, MYOGLOBIN)
    assert result.estimates["length"] == len(MYOGLOBIN)
    assert result.estimates["p"] == pytest.approx(0.07, rel=1e-4)
    assert result.estimates["molecules"] == pytest.approx(1e12 * scale, rel=1e-4)
    assert result.estimates["mass_offset_ppm"] == pytest.approx(8, abs=0.3)
    assert result.estimates["mass_error_ppm"] == pytest.approx(3, abs=0.3)


@pytest.mark.parametrize("decimals", [2, 3, 4])
@pytest.mark.parametrize("tolerance", [None, Tolerance(da=0.02)])
def test_rounded_masses_do(decimals, tolerance):
    exact = simulate_spectrum(UBIQUITIN, p=0.1, seed=3)
    rounded = Spectrum(exact.masses.round(decimals), exact.intensities)
    assert_unique(reconstruct_complete(rounded, Settings(tolerance=tolerance)), UBIQUITIN)


def test_one_copy_of_every_piece_is_enough():
    complete = 0
    for seed in range(20):
        protein, how = random_protein(40, seed), {"p": 0.04, "molecules": 1e4, "seed": seed}
        result = reconstruct_complete(simulate_spectrum(protein, **how))
        if len(simulate_fragments(protein, **how)) == 40 * 41 // 2:
            complete += 1
            assert_unique(result, protein)
    assert 3 <= complete <= 17


def test_scarce_repetitive_samples_give_no_false_claim():
    rng, answers = np.random.default_rng(0), 0
    for seed in range(120):
        letters = rng.choice(["A", "GN", "KQ", "GANQ"])
        protein = random_string(letters, rng.integers(4, 20), seed)
        how = {
            "p": rng.choice([0.1, 0.5, 0.8]),
            "molecules": 10 ** rng.integers(2, 7),
            "seed": seed,
        }
        for result in (
            reconstruct_complete(simulate_spectrum(protein, **how)),
            reconstruct_counts(simulate_compositions(protein, **how)),
        ):
            if result.status != "failed":
                answers += 1
                assert any(same_protein(found, protein) for found in result.sequences), protein
    assert answers > 40


def test_every_string_of_the_multiset_is_given_and_the_counts_choose_the_first():
    for protein, other in [("AWAAWWAW", "AWWAWAAW"), ("AWWAWAAW", "AWAAWWAW")]:
        result = reconstruct_complete(simulate_spectrum(protein, p=0.1, seed=1))
        assert (result.status, result.sequences) == ("ambiguous", (protein, other))


def test_modifications_are_placed_and_a_modified_terminus_gives_the_direction():
    chemistry = Chemistry(fixed=["C+57.021464"], variable=["Oxidation", "N-term+42.010565"])
    protein = "[+42.010565]-WM[+15.994915]KC[+57.021464]GMDLHA"
    spectrum = simulate_spectrum(protein, p=0.1, seed=1)
    result = reconstruct_complete(spectrum, Settings(chemistry=chemistry))
    assert (result.sequences, result.proforma) == (("WMKCGMDLHA",), protein)
    assert result.directed
    assert "a modification that was not stated" in reconstruct_complete(spectrum).reason


def test_a_modification_that_mimics_a_residue_is_not_guessed():
    spectrum = simulate_spectrum("EKLMWPHRTFDY", p=0.1, seed=1)  # E weighs as much as acetyl-S
    chemistry = Chemistry(variable=["N-term+42.010565"])
    assert "in several ways" in reconstruct_complete(spectrum, Settings(chemistry=chemistry)).reason


@pytest.mark.parametrize("p", [0.1, 0.5])
@pytest.mark.parametrize("letters", ["01", "ACGT", "ILKQ"])
def test_known_compositions_over_any_alphabet(letters, p):
    string = random_string(letters, 100, 4)
    result = reconstruct_counts(simulate_compositions(string, p=p, molecules=math.inf, seed=1))
    assert result.sequences == (min(string, string[::-1]),)
    assert result.estimates["p"] == pytest.approx(p)


def test_multisets():
    multiset = composition_multiset("ACAB")
    assert reconstruct_multiset(multiset, method="backtrack").sequences == ("ACAB",)
    short = Multiset(multiset.symbols, multiset.compositions[1:], multiset.counts[1:])
    assert (
        "holds 8 substrings, and a string of length 4 has 10" in reconstruct_multiset(short).reason
    )
    impossible = reconstruct_multiset(Multiset(("A", "B"), [[1, 0], [1, 1]], [2, 1]))
    assert impossible.reason == "no string has this composition multiset"
    assert impossible.failed_stage == "reconstruction"
