import math

import numpy as np
import pytest

from msrecon.errors import IncompleteError, InputError
from msrecon.inference.complete.assign import assign_compositions
from msrecon.inference.complete.normalize import normalize
from msrecon.model.fragments import CompositionCounts
from msrecon.simulation.experiment import simulate_compositions, simulate_spectrum
from msrecon.strings.multiset import composition_multiset
from tests.proteins import MYOGLOBIN, UBIQUITIN


def by_composition(counts):
    names = ("".join(np.repeat(counts.symbols, row)) for row in counts.compositions)
    return dict(zip(names, counts.counts, strict=True))


def test_shared_peaks_are_parted_into_the_counts_that_made_them():
    protein = MYOGLOBIN.replace("I", "L")
    spectrum = simulate_spectrum(protein, p=0.05, seed=1)
    found = by_composition(assign_compositions(spectrum).counts)
    true = by_composition(simulate_compositions(protein, p=0.05, seed=1))
    assert len(found) > len(spectrum)
    assert found.keys() == true.keys()
    np.testing.assert_allclose([found[key] for key in true], list(true.values()), rtol=0.01)


@pytest.mark.parametrize(
    ("p", "molecules"), [(0.1, 1e12), (0.1, 3e6), (0.02, 2e5), (0.5, math.inf), (0.9, math.inf)]
)
def test_normalizing_gives_the_exact_multiset(p, molecules):
    counts = simulate_compositions(UBIQUITIN, p=p, molecules=molecules, seed=1)
    assert normalize(counts) == composition_multiset(UBIQUITIN)


def test_the_unit_the_order_and_repeated_rows_do_not_matter():
    counts = simulate_compositions("0010111010011", p=0.1, seed=1)
    rows = np.tile(np.arange(len(counts))[::-1], 2)
    other = CompositionCounts(counts.symbols, counts.compositions[rows], counts.counts[rows] / 7e9)
    assert normalize(other) == composition_multiset("0010111010011")


def test_counts_that_underflowed_still_say_that_their_pieces_exist():
    counts = simulate_compositions(UBIQUITIN, p=0.9, molecules=math.inf, seed=1)
    tiny = CompositionCounts(counts.symbols, counts.compositions, counts.counts * 1e-270)
    assert not tiny.counts.all()
    assert normalize(tiny) == composition_multiset(UBIQUITIN)


def test_any_one_missing_composition_is_noticed():
    counts = simulate_compositions(UBIQUITIN[:14], p=0.1, seed=1)
    for lost in range(len(counts)):
        kept = np.arange(len(counts)) != lost
        with pytest.raises(IncompleteError):
            normalize(
                CompositionCounts(counts.symbols, counts.compositions[kept], counts.counts[kept])
            )


@pytest.mark.parametrize(
    ("compositions", "counts", "message"),
    [
        ([[1]], [math.nan], "finite and not negative"),
        ([[0]], [1.0], "at least one symbol"),
        ([[1]], [0.0], "no pieces were counted"),
    ],
)
def test_bad_counts(compositions, counts, message):
    with pytest.raises(InputError, match=message):
        normalize(CompositionCounts(("A",), np.array(compositions), np.array(counts)))
