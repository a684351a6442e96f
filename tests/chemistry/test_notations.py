import socket
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msrecon.chemistry import unimod
from msrecon.chemistry.protein import Protein, parse_protein
from msrecon.errors import InputError, InputWarning

OXIDIZED = "AGM[+15.994915]K"
BOTH = f"[+42.010565]-{OXIDIZED}"


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    """pyteomics swallows a failed download, so attempts are counted."""
    attempts = []
    monkeypatch.setattr(socket, "getaddrinfo", lambda *address, **_: attempts.append(address))
    yield
    assert not attempts


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("AGM[15.994915]K", OXIDIZED),
        ("AGM(+15.994915)K", OXIDIZED),
        ("AGM{+15.994915}K", OXIDIZED),
        ("AGM[+ 15.994915] K", OXIDIZED),
        ("AGM+15.994915K", OXIDIZED),
        ("agm[oxidation]k", OXIDIZED),
        ("AGM[Oxidation (M)]K", OXIDIZED),
        ("AGM[Common Variable:Oxidation on M]K", OXIDIZED),
        ("AGM[Formula:O]K", OXIDIZED),
        ("AGM[U:+15.994915]K", OXIDIZED),
        ("AGM[Obs:+15.994915|INFO:seen twice]K", OXIDIZED),
        ("AGM[MOD:00719|Oxidation]K[INFO:end]", OXIDIZED),
        ("AGM(UniMod:35)K", OXIDIZED),
        ("<[Oxidation]@M>AGMK", OXIDIZED),
        ("AG(M)[15.994915]K", OXIDIZED),
        ("K.AGM[Oxi]K.-", OXIDIZED),
        ("[KR].AGM(ox)K.[A]", OXIDIZED),
        ("H-Ala-Gly-Met(O)-Lys-OH", OXIDIZED),
        ("_(ac)AGM(ox)K_", BOTH),
        ("_(Acetyl (Protein N-term))AGM(Oxidation (M))K_", BOTH),
        ("_[Acetyl (Protein N-term)]AGM[Oxidation (M)]K_.2", BOTH),
        ("[Acetyl]-AGM[Oxidation]K/2", BOTH),
        ("[Acetyl]-AGM[Oxidation]K/-2", BOTH),
        ("n[+42.010565]AGM[15.994915]K", BOTH),
        ("R.n[42.010565]AGM[15.994915]K.A", BOTH),
        ("-.+42.010565AGM+15.994915K.A", BOTH),
        (".(Acetyl)AGM(Oxidation)K", BOTH),
        ("<[Acetyl]@N-term>AGM[UNIMOD:35]K", BOTH),
        (".(Acetyl)AGMK.(Amidated)", "[+42.010565]-AGMK-[-0.984016]"),
        ("Ac-AGMK-NH2", "[+42.010565]-AGMK-[-0.984016]"),
        ("AGMKc[-0.984016]", "AGMK-[-0.984016]"),
        ("n[+0.984]gc[+57]", "N[+0.984]GC[+57]"),
        ("Q[UNIMOD:28]GK", "Q[-17.026549]GK"),
        ("Q[Gln->pyro-Glu]GK", "Q[-17.026549]GK"),
        ("_(gl)EGK(gl)_", "[-18.010565]-EGK[+114.042927]"),
        ("pGlu-His-pSer", "E[-18.010565]HS[+79.966331]"),
        ("GK[Label:13C(6)15N(2)]", "GK[+8.014199]"),
        ("GK[Formula:[13C6]C-6]", "GK[+6.020129]"),
        ("GE[Cation:Fe[II]]", "GE[+53.919287]"),
        ("GN[Glycan:HexNAc2Hex5]", "GN[+1216.422862]"),
        ("GS[79.9663]K[229.1629]", "GS[+79.9663]K[+229.1629]"),
        ("AlaGlyMetLys", "AGMK"),
        ("Ala Gly Met Lys\n1           4", "AGMK"),
        ("GAS PEP TID", "GASPEPTID"),
    ],
)
def test_notations(text, expected):
    assert parse_protein(text).proforma == expected


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("AGMpSTK", "AGMS[+79.966331]TK", "pS are read as modifications"),
        ("AGoxMK", OXIDIZED, "oxM are read as modifications"),
        ("AGmK", "AGMK", "read as plain residues"),
        ("ALA GLY MET", "AGM", "three-letter codes"),
        ("ALAGLYMET", "ALAGLYMET", "read in one-letter codes"),
        ("n[43]AGM[147]K", BOTH, "included: (Acetyl|Oxidation)"),
        ("AC[160.0307]K", "AC[+57.021464]K", "included: Carbamidomethyl"),
        ("GR[Citrullination]", "GR[+0.984016]", "read as Unimod's Deamidated"),
        ("AGM16K", "AGMK", "digits among the residues"),
        ("AS[Phospho#g1]T[#g1]", "AS[+79.966331]T", "several possible sites"),
        ("AUGGCUACG", "AUGGCUACG", "looks like RNA"),
        ("atggctacgtagcta", "ATGGCTACGTAGCTA", "looks like DNA"),
    ],
)
def test_a_doubtful_reading_is_said(text, expected, warning):
    with pytest.warns(InputWarning, match=warning):
        assert parse_protein(text).proforma == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *[
            (name, "is an accession")
            for name in ("P0CG48", "a0a024r161", "P02768-2", "NP_066289.3", "UBC_HUMAN", "sp|P1|A")
        ],
        ("ALA GLY MET SE", "'SE' is not the three-letter code"),
        ("1AKI", "is an accession"),
        ("AS(0.984)T(0.016)K", "may be a site's probability"),
        ("AGMK+2", "'\\+' at position 5"),
        ("AGMK 1-20", "'-' at position 5"),
        ("5'-ACGU-3'", "nucleic acid"),
        ("Ala Gly Nle Ser", "'Nle' is not the three-letter code"),
        ("[Phospho]?AGSTK", "no single site"),
        ("AG(ST)[+79.97]K", "no single site"),
        ("{Glycan:Hex}AGSTK", "no single site"),
        ("(?AG)STK", "order of the residues"),
        ("<15N>AGK", "label on every atom"),
        ("AC[X:DSS#XL1]KC[#XL1]", "cross-linked"),
        ("AC[X:Disulfide#XL1]KC[#XL1]", "one chain without bonds is needed"),
        ("ACK//GCK", "one chain without bonds is needed"),
        ("AGM[MOD:00719]K", "unknown modification 'MOD:00719'"),
        ("AGM[Formula:Qq]K", "cannot read 'Formula:Qq'"),
        ("AGN[Glycan:Foo2]K", "cannot read 'Glycan:Foo2'"),
        ("AGM[1234.5678]K", "may be the shift, or the mass with M included"),
        ("AGM[+15,99]K", "cannot read the sequence at"),
        ("AGM(gl)K", "stands for GG on K or"),
    ],
)
def test_what_cannot_be_weighed_is_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_protein(text)


def test_every_unimod_entry_by_name_and_by_accession_has_its_published_mass():
    published = {
        int(r["record_id"]): float(r["mono_mass"]) for r in unimod._tables()["modifications"]
    }
    assert len(published) > 1_500
    for entry in unimod.entries():
        protein = parse_protein(f"W[+999][{entry.name}]W[+999](UniMod:{entry.accession})")
        assert protein.shifts == pytest.approx([999 + published[entry.accession]] * 2, abs=1e-4)


def test_letters_and_masses_do_not_load_unimod():
    program = (
        "import msrecon; from msrecon.chemistry import unimod;"
        "msrecon.parse_protein('n[+42.01]AGM[15.9949]K[Formula:O]');"
        "msrecon.Chemistry(fixed=['C+57.02'], variable=['15.99@M']);"
        "print(unimod.entries.cache_info().currsize, end='')"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).stdout == b"0"


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=400)
@given(st.lists(st.sampled_from([*"AMKnpc[](){}<>?/+-.#|@^_:1 \0", "ox", "Ala", "[+1]", "[ox]"])))
def test_any_text_gives_a_protein_or_a_message(parts):
    try:
        assert isinstance(parse_protein("".join(parts)), Protein)
    except InputError as error:
        assert error.cause
