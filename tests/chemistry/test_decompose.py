import math
from collections import Counter

import numpy as np
import pytest

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.decompose import count_compositions, decompose
from msrecon.chemistry.masses import RESIDUE_MASSES, WATER
from msrecon.chemistry.protein import parse_protein
from msrecon.chemistry.subset_sums import estimate_count
from msrecon.errors import InputError, LimitError

LETTERS = "ACDEFGHKLMNPQRSTVWY"


def plain_decomposition(low, high, letters=LETTERS):
    """Every sorted word whose residues weigh from low to high."""
    if low <= 0:
        yield ""
    for index, letter in enumerate(letters):
        weight = RESIDUE_MASSES[letter]
        if weight <= high:
            rests = plain_decomposition(low - weight, high - weight, letters[index:])
            yield from (letter + rest for rest in rests)


@pytest.mark.parametrize(
    ("mass", "width"), [(75.032, 0.01), (300, 150), (560.3, 0.5), (700.35, 0.02)]
)
def test_same_as_plain_recursion_and_nearest_first(mass, width):
    found = decompose(mass, f"{width}Da")
    words = ["".join(Counter(composition).elements()) for composition in found]
    assert sorted(words) == sorted(plain_decomposition(mass - WATER - width, mass - WATER + width))
    assert count_compositions(mass, f"{width}Da") == (len(words), True)
    np.testing.assert_allclose(found.masses[:50], [parse_protein(word).mass for word in words[:50]])
    assert (np.diff(np.abs(found.masses - mass)) >= 0).all()


def test_the_count_that_pyopenms_finds_and_its_estimate():
    assert len(decompose(1500.75 + WATER, "0.0075Da")) == 122_768
    weights = np.array([RESIDUE_MASSES[letter] for letter in LETTERS])
    assert estimate_count(weights, 1500.7425, 1500.7575) == pytest.approx(122_768, rel=0.1)


def test_modifications():
    chemistry = Chemistry(fixed=["C+57.021464"], variable=["Oxidation", "Acetyl"])
    found = decompose(parse_protein("[Acetyl]-C[+57.021464]M[Oxidation]").mass, chemistry=chemistry)
    assert {"C": 1, "M[+15.994915]": 1, "N-term[+42.010565]": 1} in list(found)


def test_rare_residues_only_on_request():
    mass = parse_protein("GU").mass
    assert list(decompose(mass)) == []
    assert list(decompose(mass, rare=True)) == [{"G": 1, "U": 1}]


@pytest.mark.parametrize("mass", [1, WATER, 50])
def test_nothing_is_lighter_than_glycine(mass):
    assert len(decompose(mass, "1Da")) == 0


@pytest.mark.parametrize(
    ("mass", "kind", "message"),
    [
        (1500.75, LimitError, r"^\d,\d{3},\d{3} compositions fit .* narrow the tolerance"),
        (5002.5, LimitError, r"^about \d(\.\d)?e\+1\d compositions fit"),
        (1e6, LimitError, "limit of 10,000 Da"),
        (-5, InputError, "positive number"),
        (math.nan, InputError, "positive number"),
    ],
)
def test_refusals(mass, kind, message):
    with pytest.raises(kind, match=message):
        decompose(mass, "0.5Da")
