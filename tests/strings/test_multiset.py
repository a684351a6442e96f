import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given

from msrecon import strings
from msrecon.errors import InputError, LimitError
from msrecon.strings import Multiset, composition_multiset
from tests.proteins import random_protein
from tests.strings.reference import multiset_of, pieces, texts


@pytest.mark.parametrize(
    ("string", "printed"),
    [
        ("ACAB", "A A B C AB AC AC AAC ABC AABC"),
        ("001", "0 0 1 00 01 001"),
        ("010", "0 0 1 01 01 001"),
        ("0100", "0 0 0 1 00 01 01 001 001 0001"),
    ],
)
def test_the_papers_examples_in_canonical_order(string, printed):
    multiset = composition_multiset(string)
    rows = np.repeat(multiset.compositions, multiset.counts, axis=0).tolist()
    assert ["".join(map(str.__mul__, multiset.symbols, row)) for row in rows] == printed.split()
    assert multiset.length == len(string)


@given(texts("01", 30) | texts("ACGTé,", 30))
def test_agrees_with_listing_every_substring(string):
    assert composition_multiset(string) == multiset_of(pieces(string))


def test_a_string_that_spans_several_blocks():
    protein = random_protein(200, seed=1)
    assert composition_multiset(protein) == multiset_of(pieces(protein))


def test_equality_ignores_order_repeats_and_unused_symbols():
    rows = [[0, 0, 2], [0, 0, 1], [1, 0, 0], [0, 0, 1], [1, 0, 1], [1, 0, 2], [5, 5, 5]]
    messy = Multiset(("1", "z", "0"), rows, [1, 1, 1, 1, 1, 1, 0])
    assert messy == composition_multiset("001")
    assert messy != composition_multiset("010")
    assert messy.length == 3


@pytest.mark.parametrize(
    ("symbols", "rows", "counts", "message"),
    [
        (("AB",), [[1]], [1], "single character, not 'AB'"),
        (("A", "A"), [[1, 0]], [1], "'A' is listed twice"),
        (("A",), [[1, 0]], [1], "one column per symbol"),
        (("A",), [[1]], [1, 1], "one row per count"),
        (("A",), [[-1]], [1], "is negative"),
        (("A",), [[1]], [-1], "a count in a multiset is negative"),
        (("A",), [[1]], [1.5], "not a whole number"),
        (("A",), [[1]], [np.inf], "not a whole number"),
        (("A",), [[65537]], [1], "is 65,537; the limit is"),
    ],
)
def test_malformed_tables_are_refused(symbols, rows, counts, message):
    with pytest.raises(InputError, match=message):
        Multiset(symbols, rows, counts)


def test_empty_and_oversized_strings_are_refused():
    with pytest.raises(InputError, match="the string is empty"):
        composition_multiset("")
    with pytest.raises(LimitError, match="cells"):
        composition_multiset(random_protein(10_000, seed=1))
    with pytest.raises(LimitError, match="the alphabet has 300 symbols"):
        composition_multiset("".join(map(chr, range(300))))


def test_every_public_name_loads():
    assert [getattr(strings, name).__name__ for name in strings.__all__] == strings.__all__
    assert not hasattr(strings, "np")


def test_a_multiset_needs_no_compiler():
    code = "import sys; from msrecon.strings import Multiset; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
