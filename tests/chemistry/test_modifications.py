import pytest

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.modifications import parse_modifications
from msrecon.errors import InputError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("C+57.021464", "C+57.021464"),
        ("c +57.021464", "C+57.021464"),
        ("carbamidomethylation", "C+57.021464"),
        ("Carbamidomethyl (C)", "C+57.021464"),
        ("N-term+42.010565", "N-term+42.010565"),
        ("Acetyl (Protein N-term)", "N-term+42.010565"),
        ("K+Acetyl", "K+42.010565"),
        ("cterm-0.984016", "C-term-0.984016"),
        ("C-1.007825", "C-1.007825"),
        ("Oxidation@W", "W+15.994915"),
        ("15.994915@M", "M+15.994915"),
        ("UNIMOD:7", "N+0.984016 Q+0.984016"),
        ("ST+79.966331", "S+79.966331 T+79.966331"),
    ],
)
def test_spellings(text, expected):
    found = parse_modifications([text])
    assert " ".join(map(str, found)) == expected
    assert parse_modifications(map(str, found)) == found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("+57", "cannot read the modification"),
        ("C+57,02", "cannot read the modification"),
        ("Cys+57", "one-letter codes"),
        ("Oxidation (Met)", "one-letter codes"),
        ("X+1", "not on 'X'"),
        ("Phosfo", "did you mean 'Phospho'"),
        ("G-57", "less than a hydrogen atom"),
    ],
)
def test_messages(text, message):
    with pytest.raises(InputError, match=message):
        Chemistry(fixed=[text])


def test_one_fixed_modification_per_site():
    with pytest.raises(InputError, match="C has more than one fixed modification"):
        Chemistry(fixed=["C+57", "C+58"])


def test_alphabet_and_ends():
    assert "".join(one.letter for one in Chemistry().alphabet(rare=False)) == "ACDEFGHKLMNPQRSTVWY"
    chemistry = Chemistry(fixed=["K+8", "N-term+1"], variable=["K+14", "I+6", "N-term+42"])
    forms = [(one.proforma, one.variable) for one in chemistry.alphabet() if one.shift_da]
    assert forms == [("K[+8]", False), ("I[+6]", True), ("K[+22]", True)]
    assert (chemistry.n_term_shifts, chemistry.c_term_shifts) == ((1, 43), (0,))
