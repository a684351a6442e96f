import pytest

from msrecon.chemistry import unimod
from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.modifications import parse_modifications
from msrecon.chemistry.usual_modifications import USUAL_MODIFICATIONS
from msrecon.errors import InputError, InputWarning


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
        ("Oxidation of M", "M+15.994915"),
        ("Formula:O@M", "M+15.994915"),
        ("K+Formula:C2H2O", "K+42.010565"),
        ("TMT6plex (K, N-term)", "K+229.162932 N-term+229.162932"),
        ("Label:13C(6)15N(2) (K)", "K+8.014199"),
        ("Cation:Fe[II]@E", "E+53.919287"),
        ("UNIMOD:108", "C+125.047678"),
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
        ("Nitro", "no usual site: choose from F, W, Y"),
        ("Formula:O", "cannot read the modification"),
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


RELEASED = """
    Acetyl 1 N-term +42.010565; Amidated 2 C-term -0.984016; Carbamidomethyl 4 C +57.021464;
    Carbamyl 5 K +43.005814; Carboxymethyl 6 C +58.005479; Deamidated 7 N,Q +0.984016;
    Phospho 21 S,T,Y +79.966331; Propionamide 24 C +71.037114; Methyl 34 K,R +14.01565;
    Oxidation 35 M +15.994915; Dimethyl 36 K,R +28.0313; Trimethyl 37 K +42.04695;
    Methylthio 39 C +45.987721; Sulfo 40 Y +79.956815; Hex 41 K +162.052823;
    HexNAc 43 S,T +203.079373; GG 121 K +114.042927; Formyl 122 N-term +27.994915
"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("row", RELEASED.split(";"), ids=lambda row: row.split()[0])
def test_the_names_of_the_first_release_keep_their_sites_and_masses(row):
    name, accession, sites, mass = row.split()
    for text in (name, name.upper(), f"{name}ation", f"U:{name}", f"unimod:{accession}"):
        found = [(one.name, str(one)) for one in parse_modifications(text)]
        assert found == [(name, site + mass) for site in sites.split(",")]


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("TMTpro", "K+304.207145 N-term+304.207145", "put on K, N-term, as Unimod lists it"),
        ("Gln->pyro-Glu", "N-term-17.026549", "whether or not its residue is Q"),
        ("Glu->pyro-Glu (N-term E)", "N-term-18.010565", "whether or not its residue is E"),
    ],
)
def test_sites_that_were_not_stated_are_said(text, expected, warning):
    with pytest.warns(InputWarning, match=warning):
        assert " ".join(map(str, parse_modifications(text))) == expected


@pytest.mark.parametrize("usual", USUAL_MODIFICATIONS, ids=lambda one: one.name)
def test_a_usual_modification_weighs_what_unimod_says(usual):
    sites = filter(None, (usual.letters[0], usual.terminus))
    found = [entry.name for at in sites for entry, _ in unimod.matching(usual.mass_da, 1e-5, at)]
    assert usual.name in found
