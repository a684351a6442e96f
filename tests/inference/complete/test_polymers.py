import re
from dataclasses import replace

import numpy as np
import pytest

from msrecon import Chemistry, Instrument, Protein, Settings, Spectrum, load_polymer
from msrecon.chemistry.polymer import Monomer, Polymer
from msrecon.inference.complete import end_pieces
from msrecon.inference.complete.assign import assign_compositions
from msrecon.inference.complete.normalize import normalize, observe
from msrecon.inference.complete.rounding import round_counts
from msrecon.inference.complete.route import reconstruct_complete
from msrecon.simulation.experiment import simulate_compositions, simulate_spectrum
from msrecon.strings.multiset import Multiset, composition_multiset

BITS = Polymer(name="bits", monomers=(Monomer("0", 138.008196, 0.5), Monomer("1", 166.039496, 0.5)))
RNA = load_polymer("rna")


@pytest.fixture
def no_end_search(monkeypatch):
    monkeypatch.delattr(end_pieces, "walk")


def random_string(letters, length, seed):
    return "".join(np.random.default_rng(seed).choice(list(letters), length))


def of(polymer):
    return Settings(chemistry=Chemistry(polymer=polymer))


@pytest.mark.parametrize(("length", "p"), [(30, 0.02), (190, 0.02), (100, 0.1), (60, 0.23)])
def test_the_solver_alone_orders_two_monomers(no_end_search, length, p):
    string = random_string("01", length, 1)
    spectrum = simulate_spectrum(Protein(string, polymer=BITS), p=p, seed=1)
    assert normalize(assign_compositions(spectrum, of(BITS))) == composition_multiset(string)
    result = reconstruct_complete(spectrum, of(BITS))
    assert result.sequences == (min(string, string[::-1]),)
    assert not result.directed


def test_equicomposable_chains_are_all_returned(no_end_search):
    spectrum = simulate_spectrum(Protein("01101001", polymer=BITS), p=0.1, seed=1)
    assert reconstruct_complete(spectrum, of(BITS)).sequences == ("01101001", "01001101")


@pytest.mark.parametrize("first_da", [0.0, 79.966331])
def test_rna_reads_from_5_to_3_prime(no_end_search, first_da):
    for string in (text := random_string("ACGU", 40, 2), text[::-1]):
        rna = Protein(string, n_term_da=first_da, polymer=RNA)
        result = reconstruct_complete(simulate_spectrum(rna, p=0.05, seed=1), of(RNA))
        assert (result.status, result.sequences, result.directed) == ("unique", (string,), True)
        assert result.proforma == (rna.proforma if first_da else None)
        assert result.estimates["intact_mass_da"] == pytest.approx(rna.mass, abs=1e-5)


def test_rna_whose_masses_name_nothing_is_left_to_the_search(monkeypatch):
    string, searches, walk = random_string("ACGU", 76, 3), [], end_pieces.walk
    monkeypatch.setattr(end_pieces, "walk", lambda *given: searches.append(1) or walk(*given))
    spectrum = simulate_spectrum(
        Protein(string, polymer=RNA), p=0.05, seed=1, instrument=Instrument(error_ppm=1)
    )
    assert reconstruct_complete(spectrum, of(RNA)).sequences == (string,)
    assert searches


def test_a_piece_need_not_carry_water():
    string, polymer = random_string("01", 30, 4), replace(BITS, piece_da=-3.5)
    counts = simulate_compositions(string, p=0.05, seed=1)
    masses = counts.compositions @ [polymer.masses[symbol] for symbol in counts.symbols] - 3.5
    result = reconstruct_complete(Spectrum(masses, counts.counts), of(polymer))
    assert result.sequences == (min(string, string[::-1]),)
    assert result.estimates["intact_mass_da"] == pytest.approx(masses.max())


@pytest.mark.parametrize("string", [random_string("01", 50, 5), "0"], ids=["long", "single"])
def test_reasons_speak_of_no_protein(string):
    spectrum = simulate_spectrum(Protein(string, polymer=BITS), p=1e-5, molecules=1e8, seed=1)
    reason = reconstruct_complete(spectrum, of(BITS)).reason
    assert "chain" in reason and not re.search("protein|amino|peptide", reason)


def test_rounding_gives_the_true_multiset_or_none():
    rng, answers = np.random.default_rng(0), 0
    for seed in range(150):
        string = random_string(rng.choice(["01", "0001", "ACGU"]), rng.integers(3, 60), seed)
        p, molecules = rng.choice([0.02, 0.13, 0.25, 0.5]), 10.0 ** rng.integers(4, 16)
        counts = simulate_compositions(string, p=p, molecules=molecules, seed=seed)
        counted = observe(counts)
        if (multiplicities := round_counts(counted)) is not None:
            answers += 1
            found = Multiset(counts.symbols, counted.compositions, multiplicities)
            assert found == composition_multiset(string)
    assert 50 < answers < 150
