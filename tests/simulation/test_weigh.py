import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from pyteomics import mass

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.masses import DEAMIDATION, HYDROGEN, OXIDATION
from msrecon.model.cleavage import Cleavage
from msrecon.simulation.experiment import (
    simulate_compositions,
    simulate_fragments,
    simulate_spectrum,
    simulated_protein,
)
from tests.proteins import UBIQUITIN, random_protein


def expected_spectrum(protein, p=0.1, **options):
    return simulate_spectrum(protein, p=p, molecules=math.inf, seed=1, **options)


def height_at(spectrum, target):
    return spectrum.intensities[np.abs(spectrum.masses - target) < 1e-5].sum()


def substrings(sequence, pieces):
    return (sequence[a:b] for a, b in zip(pieces.starts, pieces.ends, strict=True))


def test_each_formula_is_one_peak_at_the_mass_that_pyteomics_gives():
    protein = "MNGGAQKILUOAGST"
    pieces = simulate_fragments(protein, p=0.2, seed=1)
    by_mass = Counter()
    for piece, count in zip(substrings(protein, pieces), pieces.counts, strict=True):
        by_mass[round(mass.calculate_mass(sequence=piece), 7)] += count
    spectrum = simulate_spectrum(protein, p=0.2, seed=1)
    assert len(by_mass) < len(pieces)
    np.testing.assert_allclose(spectrum.masses, sorted(by_mass), atol=1e-6, rtol=0)
    assert spectrum.intensities.tolist() == [by_mass[key] for key in sorted(by_mass)]
    assert spectrum.id == ""


@pytest.mark.parametrize("sequence", ["0100110", random_protein(250, 1), "é→" * 300 + "x"])
def test_compositions_pool_the_same_pieces(sequence):
    pieces, plain = simulate_fragments(sequence, p=0.3, seed=2), Counter()
    symbols = sorted(set(sequence))
    for piece, count in zip(substrings(sequence, pieces), pieces.counts, strict=True):
        plain[tuple(map(piece.count, symbols))] += count
    found = simulate_compositions(sequence, p=0.3, seed=2)
    assert list(found.symbols) == symbols
    assert len(found) == len(plain)
    assert dict(zip(map(tuple, found.compositions.tolist()), found.counts, strict=True)) == plain


def test_terminal_shifts_go_only_on_pieces_that_hold_the_terminus():
    g, a, ga = (mass.fast_mass(piece) for piece in ("G", "A", "GA"))
    spectrum = expected_spectrum("[+100]-GA[+10]-[+1]")
    np.testing.assert_allclose(spectrum.masses, [a + 11, g + 100, ga + 111])


def test_variable_modifications_fall_on_about_half_of_their_sites():
    chemistry = Chemistry(fixed=["C+57"], variable=["M+16"])
    shifts = simulated_protein("CM" * 500, seed=1, chemistry=chemistry).shifts
    assert set(shifts[::2]) == {57}
    assert Counter(shifts[1::2]) == pytest.approx({0: 250, 16: 250}, abs=40)
    written = simulated_protein("C[+58]CM[+16]MMMMMM", seed=1, chemistry=chemistry)
    assert written.proforma == "C[+58]C[+57]M[+16]MMMMMM"


@pytest.mark.parametrize(("molecules", "scale"), [(math.inf, 1), (1e14, 1e14)])
def test_sites_are_deamidated_and_oxidized_independently(molecules, scale):
    cleavage = Cleavage(deamidation=0.3, oxidation=0.1)
    spectrum = simulate_spectrum("NAQNM", p=0, molecules=molecules, seed=1, cleavage=cleavage)
    assert len(spectrum) == 8
    for changed in range(4):
        share = math.comb(3, changed) * 0.3**changed * 0.7 ** (3 - changed)
        target = mass.fast_mass("NAQNM") + changed * DEAMIDATION
        found = height_at(spectrum, target), height_at(spectrum, target + OXIDATION)
        assert found == pytest.approx((0.9 * share * scale, 0.1 * share * scale), rel=1e-5)


def test_short_pieces_go_and_foreign_masses_come():
    own = expected_spectrum(UBIQUITIN, cleavage=Cleavage(min_length=5))
    assert own.masses[0] == pytest.approx(
        min(mass.fast_mass(UBIQUITIN[i : i + 5]) for i in range(72))
    )
    mixed = expected_spectrum(UBIQUITIN, cleavage=Cleavage(min_length=5, foreign_peaks=1))
    assert len(mixed) == pytest.approx(2 * len(own), rel=0.03)


@pytest.mark.parametrize(
    ("ion", "their_name"), [("b", "b"), ("y", "y"), ("c", "c"), ("z", "z-dot")]
)
def test_a_ladder_has_the_masses_that_pyteomics_gives(ion, their_name):
    protein = "MKWPDEF"
    bonds = [bond for bond in range(1, 7) if ion in "by" or protein[bond] != "P"]
    pieces = [protein[:bond] if ion in "bc" else protein[bond:] for bond in bonds]
    theirs = [mass.fast_mass(piece, ion_type=their_name) for piece in pieces]
    spectrum = expected_spectrum(protein, cleavage=Cleavage(ions=(ion,)))
    np.testing.assert_allclose(spectrum.masses, sorted([*theirs, mass.fast_mass(protein)]))


def test_series_share_a_piece_and_hydrogen_moves_from_c_to_z():
    cleavage = Cleavage(ions=("b", "c", "z"), hydrogen_transfer=0.2)
    spectrum = expected_spectrum("AW", p=0.5, cleavage=cleavage)
    b, c = mass.fast_mass("A", ion_type="b"), mass.fast_mass("A", ion_type="c")
    z = mass.fast_mass("W", ion_type="z-dot")
    heights = [height_at(spectrum, one) for one in (b, c, c - HYDROGEN, z, z + HYDROGEN)]
    assert heights == pytest.approx([0.25, 0.2, 0.05, 0.4, 0.1])


def test_internal_ions_are_few_and_real():
    protein = random_protein(30, 2)
    plain = expected_spectrum(protein, cleavage=Cleavage(ions=("b", "y")))
    mixed = expected_spectrum(protein, cleavage=Cleavage(ions=("b", "y"), internal_ions=0.25))
    added = [one for one in mixed.masses if not height_at(plain, one)]
    real = [mass.fast_mass(protein[a:b], ion_type="b") for a, b in combinations(range(1, 30), 2)]
    assert 10 <= len(added) <= 15
    assert all(np.isclose(real, one, rtol=0, atol=1e-6).any() for one in added)


def test_scans_share_their_missing_bonds_but_not_their_molecules():
    options = {"p": 0.01, "seed": 3, "cleavage": Cleavage.preset("etd")}
    first, second = (simulate_spectrum(UBIQUITIN, scan=scan, **options) for scan in (0, 1))
    assert first.masses.tolist() == second.masses.tolist()
    assert first.intensities.tolist() != second.intensities.tolist()
