import pytest

from msrecon import InputError, load_polymer, read_fasta
from tests.polymers import BITS, EXAMPLE, NUCLEOTIDES, RNA, WATER

TWO = "[monomers]\n0 = 138.008196\n1 = 166.039496\n"


def loaded(folder, text, name="mine.toml"):
    (folder / name).write_text(text, encoding="utf-8")
    return load_polymer(folder / name)


def test_monomers_alone_make_a_polymer(tmp_path):
    polymer = loaded(tmp_path, TWO)
    assert (polymer.name, polymer.shares) == ("mine", {"0": 0.5, "1": 0.5})
    assert (polymer.piece_da, *polymer.plain_ends_da) == pytest.approx((WATER, 0, 0), abs=1e-5)
    assert not (polymer.ladder_forms or polymer.read_as or polymer.modifications)


def test_formulas_give_the_known_masses():
    assert RNA.masses == pytest.approx(NUCLEOTIDES, abs=1e-5)
    assert BITS.masses == pytest.approx({"0": 138.008196, "1": 166.039496}, abs=1e-5)


def test_the_example_has_every_key_and_survives_windows(tmp_path):
    head, ladders = EXAMPLE.read_text().split("# [ladders]")
    assert loaded(tmp_path, "\ufeff" + head.replace("\n", "\r\n")) == BITS
    forms = loaded(tmp_path, f"{head}[ladders]{ladders.replace('# ', '')}").ladder_forms
    assert [[one.name for one in end] for end in forms] == [["Na"], ["Na"]]


def test_a_number_in_quotes_and_frequencies_in_any_unit(tmp_path):
    polymer = loaded(tmp_path, '[monomers]\nA = "100.5"\nB = 200\n[frequencies]\nA = 30\nB = 10')
    assert (polymer.masses["A"], polymer.shares["A"], polymer.mean_da) == (100.5, 0.75, 125.375)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (TWO + "# 2\n2 = 138.0085", 5, "monomers 0 and 2 both weigh 138.008 Da"),
        (TWO + "1 = 170", 4, "not valid TOML"),
        (TWO + "2 = 170,5", 4, "write decimals with a point"),
        (TWO + "2 = C2H4O", 4, "put text in quotes"),
        (TWO + '2 = "C2Xx4"', 4, "monomers.2 must be a number of daltons or a formula"),
        (TWO + '2 = "c2h4o"', 4, "a formula such as"),
        (TWO + '2 = "138,5"', 4, "a formula such as"),
        (TWO + "2 = 5000", 4, "between 20 and 2000, not 5000"),
        (TWO + "2 = nan", 4, "between 20 and 2000"),
        (TWO + "2 = true", 4, "must be a number"),
        (TWO + "Ala = 71", 4, "one capital letter or digit, not 'Ala'"),
        (TWO + 'name = "x"', 4, r"put it above \[monomers\]"),
        ("\n[monomers]\nA = 100", 2, "at least two"),
        ('name = "x"', None, "at least two"),
        ("[monomer]\nA = 100", 1, "did you mean 'monomers'"),
        ("monomers = [100, 200]", 1, "must be a table"),
        ('name = "Protein"\n' + TWO, 1, "protein is built in"),
        ('name = ""\n' + TWO, 1, "1 to 60 characters"),
        (TWO + "[frequencies]\n0 = 1", 4, "lacks 1"),
        (TWO + "[frequencies]\n0 = 1\n1 = 0", 6, "frequencies.1 must be between"),
        (TWO + '[ends]\nnames = ["a", "A"]', 5, "two names"),
        (TWO + "[ends]\npiece = -200", 4, "no mass"),
        (TWO + "[ends.last]\nOH = 0\ncap = []", 6, "ends.last.cap must be a number"),
        (TWO + "[ladders]\nfrist = {}", 5, "did you mean 'first'"),
        (TWO + "[modifications]\nx = 14", 5, "must be a table"),
        (TWO + '[modifications]\nx = { on = "0" }', 5, "lacks its shift"),
        (TWO + "[modifications]\nx = { shift = 0 }", 5, "changes no mass"),
        (TWO + '[modifications]\nx = { shift = 1, on = "2" }', 5, "some of '01', not '2'"),
        (TWO + '[modifications]\nx = { shift = 1, on = "" }', 5, "some of '01'"),
        (TWO + "[modifications]\nx = { shift = -130 }", 5, "under 20 Da"),
        (TWO + "[modifications]\nx = { shift = 1, protects = 1 }", 5, "true or false"),
        (TWO + '[modifications]\n"x[1]" = { shift = 1 }', 5, "no bracket"),
        (TWO + "[modifications]\nx = { shift = 1 }\nX = { shift = 2 }", 6, "differ only in case"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, text, line, message):
    with pytest.raises(InputError, match=message) as caught:
        loaded(tmp_path, text)
    assert (caught.value.file, caught.value.line) == (str(tmp_path / "mine.toml"), line)


def test_an_unknown_name():
    with pytest.raises(InputError, match="unknown polymer 'mrna': did you mean 'rna'"):
        load_polymer("mrna")


def test_a_fasta_file_keeps_digits_that_are_monomers(tmp_path):
    (path := tmp_path / "bits.fasta").write_text(">one\n0110\n01\n>two\n1[methyl]0\n")
    assert [one.sequence for one in read_fasta(path, polymer=BITS)] == ["0110 01", "1[methyl]0"]
