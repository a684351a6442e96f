import operator
from functools import reduce

import pytest
from hypothesis import given

from msrecon.errors import InputError, LimitError
from msrecon.strings import (
    Polynomial,
    composition_multiset,
    equicomposable,
    generating_polynomial,
    interleave,
    multiset_polynomial,
)
from tests.strings.reference import interleavings, texts

BITS = ("0", "1")


def binary(*powers):
    return Polynomial(BITS, dict.fromkeys(powers, 1))


def exchanged(polynomial):
    return Polynomial(BITS, {powers[::-1]: c for powers, c in polynomial.terms.items()})


@given(texts("01", 20) | texts("ABCD", 20))
def test_identities(string):
    p = generating_polynomial(string)
    assert p.to_string() == string
    assert p.reciprocal().to_string() == string[::-1]
    assert p * p.reciprocal() == multiset_polynomial(composition_multiset(string))
    assert reduce(operator.mul, p.factors()) == p


@given(texts("01", 30) | interleavings("01", 3) | interleavings("ABC", 3))
def test_the_set_has_two_strings_for_each_factor_that_is_not_palindromic(string):
    nu = sum(not factor.is_palindromic for factor in generating_polynomial(string).factors())
    assert len(equicomposable(string)) == 2**nu


@given(texts("01", 6), texts("01", 6))
def test_interleaving_substitutes_into_the_second_polynomial(s, t):
    a, b = s.count("0"), s.count("1")
    inner = generating_polynomial(t, symbols=BITS).terms
    spread = binary(*((i * (a + 1) + j * a, i * b + j * (b + 1)) for i, j in inner))
    whole = generating_polynomial(interleave(s, t), symbols=BITS)
    assert whole == generating_polynomial(s, symbols=BITS) * spread


@pytest.mark.parametrize(
    ("string", "factors"),
    [
        ("01001101", ["1 + x + x*y", "1 + x^2*y + x^3*y^3"]),
        ("01101001", ["1 + x + x*y", "1 + x*y^2 + x^3*y^3"]),
        ("01001001001", ["1 + x + x*y", "1 + x^2*y", "1 + x^4*y^2"]),
        ("00000", ["1 + x", "1 + x + x^2", "1 - x + x^2"]),
        ("ABA", ["1 + A", "1 + A*B"]),
        ("1+1", ["1 + x1", "1 + x0*x1"]),
    ],
)
def test_factors(string, factors):
    assert list(map(str, generating_polynomial(string).factors())) == factors


def test_the_printed_factors_of_the_23_bit_pair_have_x_and_y_exchanged():
    a = binary((0, 0), (0, 1), (1, 1), (1, 2), (4, 8), (4, 9), (4, 10), (5, 10))
    b = binary((0, 0), (1, 3), (3, 5))
    first, second = "01000101010000100011001", "01010100010000110010001"
    assert a * b != generating_polynomial(first)
    assert exchanged(a * b) == generating_polynomial(first)
    assert exchanged(a * b.reciprocal()) == generating_polynomial(second)


def test_the_printed_factors_of_01001001001_do_not_multiply_to_it():
    terms = dict.fromkeys([(0, 0), (1, 0), (3, 1), (3, 3), (5, 3), (5, 4)], 1) | {(4, 2): -1}
    product = Polynomial(BITS, terms) * binary((0, 0), (1, 1))
    assert generating_polynomial("01001001001") not in (product, exchanged(product))


def test_palindromic_examples():
    assert binary((0, 0), (1, 0), (1, 1), (1, 2), (2, 2)).is_palindromic
    assert not binary((0, 0), (1, 0), (1, 1)).is_palindromic


def test_constants_and_signs_survive_factoring():
    p = Polynomial(BITS, {(0, 0): -2, (2, 0): 2})
    assert list(map(str, p.factors())) == ["-2", "1 + x", "1 - x"]


@pytest.mark.parametrize(
    "terms",
    [{(0, 0): 1, (1, 0): -1}, {(0, 0): 1, (2, 0): 1}, {(0, 0): 1, (1, 0): 1, (0, 2): 1}, {}],
)
def test_polynomials_that_generate_no_string(terms):
    with pytest.raises(InputError, match="not a generating polynomial"):
        Polynomial(BITS, terms).to_string()


def test_messages():
    with pytest.raises(InputError, match="the symbols differ"):
        generating_polynomial("0") * generating_polynomial("01")
    with pytest.raises(InputError, match="'2' is not in the alphabet '01'"):
        generating_polynomial("012", symbols=BITS)
    with pytest.raises(InputError, match="one power per symbol"):
        Polynomial(BITS, {(1,): 1})
    with pytest.raises(LimitError, match="degree 2,000; the limit for factoring"):
        generating_polynomial("01" * 1000).factors()
