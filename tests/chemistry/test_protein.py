import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyteomics import mass

from msrecon.chemistry.protein import Protein, parse_protein
from msrecon.errors import InputError, LimitError

shifts = st.integers(-5_000_000, 300_000_000).map(lambda micro: micro / 1e6) | st.just(0.0)


@pytest.mark.parametrize(
    "text",
    ["MQIFVU", "mqifvu*", " 1 MQI\r\n 4 FVU 6\n", "MQI\u00a0FVU *", ">sp|P1 name 2\nMQI\nFVU\n"],
)
def test_pasted_text(text):
    assert parse_protein(text) == Protein("MQIFVU")


def test_mass():
    assert Protein("MQUOK").mass == pytest.approx(mass.calculate_mass(sequence="MQUOK"), abs=1e-6)


def test_names_accessions_and_stacked_tags():
    protein = parse_protein("[U:Acetyl]-M[UNIMOD:35]S[phospho|INFO:seen][+1]K-[Amidated]")
    assert protein.proforma == "[+42.010565]-M[+15.994915]S[+80.966331]K-[-0.984016]"


@given(st.lists(st.tuples(st.sampled_from("GAMKUO"), shifts), min_size=1), shifts, shifts)
def test_proforma_reads_back(residues, n_term_da, c_term_da):
    letters, moved = zip(*residues, strict=True)
    protein = Protein("".join(letters), moved, n_term_da, c_term_da)
    assert parse_protein(protein.proforma) == protein


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the sequence is empty"),
        (" 12 *", "the sequence is empty"),
        ("mq b", "B at position 3 stands for D or N"),
        ("Z", "Z at position 1 stands for E or Q"),
        ("M[+16]X", "X at position 2 stands for any residue"),
        ("MQ*K", "'\\*' at position 3 is not an amino acid"),
        ("Mß", "'ß' at position 2"),
        ("M[+16K", "write modifications as in"),
        ("M[Oxydation]K", "did you mean 'Oxidation'"),
        ("G[-60]K", "positive, finite mass"),
    ],
)
def test_messages(text, message):
    with pytest.raises(InputError, match=message):
        parse_protein(text)


def test_length_limit():
    with pytest.raises(LimitError, match="50,001 residues; the limit is 50,000"):
        parse_protein("A" * 50_001)
