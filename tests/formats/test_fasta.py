import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyteomics import fasta

from msrecon.errors import InputError
from msrecon.formats.fasta import FastaEntry, fasta_text, read_fasta


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        (">a b\nmq if\n\nvk*\n>c\nGG", [("a b", "MQIFVK", 1), ("c", "GG", 5)]),
        ("\n  1 MQI\n  4 FVK\n", [("plain", "MQIFVK", 2)]),
        (">empty\n>a\n; note\nMK\n", [("empty", "", 1), ("a", "MK", 2)]),
        (
            ">H1;a\nMK\n>P1;b\nMK*\n>P1;c\n\nGG*",
            [("H1;a", "MK", 1), ("P1;b", "MK", 3), ("P1;c", "GG", 5)],
        ),
        (">a\nM1K*G\n", [("a", "M1K*G", 1)]),
        (">a\n[Acetyl]-M[+15.99]\nK\n", [("a", "[Acetyl]-M[+15.99]K", 1)]),
    ],
)
def test_entries(save, text, entries):
    assert list(read_fasta(save(text, "plain.fa"))) == [FastaEntry(*entry) for entry in entries]


def test_an_empty_file(save):
    with pytest.raises(InputError, match="holds no sequence"):
        next(read_fasta(save("\n")))


@given(
    st.lists(st.tuples(st.text("ab>\n|"), st.text("ACDK", min_size=1, max_size=150)), min_size=1)
)
def test_what_is_written_reads_back_as_in_pyteomics(tmp_path_factory, entries):
    path = tmp_path_factory.getbasetemp() / "some.fasta"
    path.write_text("".join(fasta_text(*entry) for entry in entries))
    found = [(entry.name, entry.sequence) for entry in read_fasta(path)]
    assert [sequence for _, sequence in found] == [sequence for _, sequence in entries]
    with fasta.FASTA(str(path)) as peer:
        assert found == list(peer)


@pytest.mark.filterwarnings("ignore::msrecon.errors.InputWarning")
def test_notations_that_capitals_would_turn_into_other_proteins(save):
    entries = read_fasta(save(">a\nAGpSK\n>b\nAla Gly\nMet\n>c\nAla Gly Nle\n>d\nagpsk\n"))
    assert [one.sequence for one in entries] == ["AGS[p]K", "AGM", "Ala Gly Nle", "AGPSK"]
