"""Sequences, modifications and compositions in a polymer's own symbols and names."""

from collections import Counter
from itertools import combinations_with_replacement, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrecon import Chemistry, InputError, InputWarning, Mixture, Protein, decompose, parse_protein
from msrecon.model.polymer_keys import polymer_from
from tests.polymers import BITS, DNA, METHYL, NUCLEOTIDES, OF_RNA, PHOSPHATE, RNA, WATER, rna


@pytest.mark.parametrize(
    "text",
    [
        "acgu",
        "5'-ACGU-3'",
        "5\u2032\u2013ACG U\u20133\u2019",
        "5'ACGU3'",
        ">name 1\r\n1 AC\r\n3 GU 4\r\n",
        '"ACGU"',
        "5'-[OH]-ACGU-[oh]-3'",
    ],
)
def test_a_sequence_as_it_is_pasted(text):
    assert rna(text) == Protein("ACGU", polymer=RNA)


def test_a_plain_nucleic_acid_has_hydroxyl_ends():
    with_phosphate = sum(NUCLEOTIDES.values()) + WATER
    assert rna("ACGU").mass == pytest.approx(with_phosphate - PHOSPHATE, abs=1e-4)
    assert rna("ACGU-[phosphate]").mass == pytest.approx(with_phosphate, abs=1e-4)
    assert parse_protein("TT", polymer=DNA).mass == pytest.approx(546.1363, abs=1e-4)


def test_tags_are_masses_formulas_or_names_and_add_up():
    chain = rna("[phosphate]-A[+1.5]C[Formula:[13C1]C-1]G[Methyl][-1]U[2\u2032-O-methyl]A")
    assert chain.shifts_by_position() == pytest.approx(
        (PHOSPHATE, 1.5, 1.00335, METHYL - 1, METHYL, 0, 0), abs=1e-5
    )
    assert chain.protected == (4,)


def test_a_name_with_spaces_protects_too():
    entry = {"big group": {"shift": 50, "protects": True}}
    polymer = polymer_from({"monomers": {"A": 100, "B": 150}, "modifications": entry})
    assert parse_protein("AB[big group]A", polymer=polymer).protected == (2,)


def test_digits_are_monomers_where_the_polymer_has_them():
    assert parse_protein("alpha-01 10 0-omega", polymer=BITS).sequence == "01100"


_SHIFTS = st.sampled_from([0.0, 14.01565, -2.5])


@given(st.lists(st.tuples(st.sampled_from("01"), _SHIFTS, st.booleans()), min_size=1), _SHIFTS)
def test_a_chain_comes_back_from_its_text(monomers, end_da):
    symbols, shifts, protects = zip(*monomers, strict=True)
    protected = tuple(at for at, one in enumerate(protects, 1) if one)
    chain = Protein("".join(symbols), shifts, end_da, -end_da, BITS, protected)
    assert parse_protein(chain.proforma, polymer=BITS) == chain
    assert Mixture(Mixture([chain, chain]).proforma, polymer=BITS).chains == (chain, chain)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ACGT", "'T' at position 4 is no monomer of rna, which has A, C, G, U: .* --polymer"),
        ("MQIFVK", "'M' at position 1 is no monomer of rna"),
        ("3'-ACGU-5'", "starts at its 3' end"),
        ("[methyl]ACG", "a modification follows its monomer"),
        ("AC[methylG", "a modification follows its monomer"),
        ("AC[metyl]G", "'metyl' of the C at position 2.*did you mean 'methyl'"),
        ("A[dihydrouridine]", "no modification 'dihydrouridine' of the A"),
        ("[Acetyl]-ACG", "no group 'Acetyl' on its 5' end.*choose from OH, phosphate"),
        ("A[-400]C", "positive, finite mass"),
        ("5'--3'", "the sequence is empty"),
    ],
)
def test_a_faulty_sequence(text, message):
    with pytest.raises(InputError, match=message):
        rna(text)


def test_small_letters_among_capitals_may_have_meant_a_modification():
    with pytest.warns(InputWarning, match="small letters"):
        assert rna("ACgU").sequence == "ACGU"


def test_another_polymer_read_as_a_protein_points_to_the_option():
    with pytest.warns(InputWarning, match="--polymer rna"):
        parse_protein("ACGUACGU")
    for text in ("5'-ACGU-3'", "0110"):
        with pytest.raises(InputError, match="--polymer"):
            parse_protein(text)


def test_protected_positions_lie_on_a_chain_that_can_write_them():
    with pytest.raises(InputError, match="positions from 1 to 2"):
        Protein("AC", polymer=RNA, protected=(3,))
    with pytest.raises(InputError, match="a protein has no protected bonds"):
        Protein("AC", protected=(1,))


@pytest.mark.parametrize(
    ("polymer", "text", "expected"),
    [
        (RNA, "C+14.01565", "C+14.01565"),
        (RNA, "a,cu -1", "A-1 C-1 U-1"),
        (RNA, "thio", "C+15.977156 U+15.977156"),
        (RNA, "Methyl (AG)", "A+14.01565 G+14.01565"),
        (RNA, "U+Formula:H2", "U+2.01565"),
        (RNA, "14.5@G", "G+14.5"),
        (RNA, "3'+756.1955", "C-term+756.1955"),
        (RNA, "3'-18", "C-term-18"),
        (RNA, "5\u2032-phosphate", "N-term+79.966331"),
        (RNA, "phosphate (3' end)", "C-term+79.966331"),
        (RNA, "N-term+phosphate", "N-term+79.966331"),
        (RNA, "2'-O-methyl on A", "2'-O-methyl (A)"),
        (BITS, "01+5", "0+5 1+5"),
        (BITS, "omega-OH", "C-term-79.966331"),
    ],
)
def test_a_stated_modification(polymer, text, expected):
    found = Chemistry(fixed=[text], polymer=polymer)
    assert " ".join(map(str, found.fixed)) == expected
    assert Chemistry(fixed=map(str, found.fixed), polymer=polymer) == found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Oxidation", "rna has no modification 'Oxidation'"),
        ("M+16", "sits on A, C, G, U, 5', 3', not on 'M'"),
        ("phosphate", "needs its end: write 5'-phosphate or 3'-phosphate"),
        ("thio (A)", "no modification 'thio' of A"),
        ("5'-biotin", "'biotin' of its 5' end"),
    ],
)
def test_a_faulty_modification(text, message):
    with pytest.raises(InputError, match=message):
        Chemistry(variable=[text], polymer=RNA)


def test_modifications_of_one_mass_give_one_form_and_a_stated_end_is_settled():
    chemistry = Chemistry(fixed=["5'-OH"], variable=["methyl", "2'-O-methyl"], polymer=RNA)
    assert len(chemistry.alphabet()) == 8
    assert (chemistry.n_term_shifts, len(chemistry.c_term_shifts)) == ((0.0,), 2)


def test_compositions_come_with_each_pair_of_end_groups():
    firsts = {"5'-OH": 0, "5'-phosphate": PHOSPHATE}
    lasts = {"3'-OH": -PHOSPHATE, "3'-phosphate": 0}
    expected = [
        {**Counter(bases), first: 1, last: 1}
        for size in range(1, 9)
        for bases in combinations_with_replacement("ACGU", size)
        for first, last in product(firsts, lasts)
        if abs(sum(map(NUCLEOTIDES.get, bases)) + WATER + firsts[first] + lasts[last] - 1950) < 20
    ]
    found = list(decompose(1950, "20Da", chemistry=OF_RNA))
    assert len(found) == len(expected) > 50
    assert all(one in found for one in expected)


def test_a_stated_end_group_keeps_its_name_and_is_listed_once():
    chemistry = Chemistry(fixed=["5'-phosphate"], variable=["3'+79.9663"], polymer=RNA)
    mass = rna("[phosphate]-GG-[phosphate]").mass
    assert list(decompose(mass, chemistry=chemistry)) == [
        {"G": 2, "5'-phosphate": 1, "3'-phosphate": 1}
    ]


def test_an_end_that_was_cut_is_tried_beside_the_groups():
    capped = polymer_from({"monomers": {"A": 700, "B": 811}, "ends": {"first": {"cap": 33}}})
    found = decompose(1545, "20Da", chemistry=Chemistry(polymer=capped))
    assert list(found) == [{"A": 1, "B": 1, "first-cut": 1}, {"A": 1, "B": 1, "first-cap": 1}]
