"""--polymer on each command. The answers are made by hand, so that no search is compiled."""

import pytest

from msrecon import Contig, Reconstruction
from tests.cli.driver import records, run, words
from tests.polymers import EXAMPLE, OLIGO, rna


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "peaks.csv").write_text("mass\n653.1\n982.1\n1327.2\n6322.9\n")
    (tmp_path / "two.fasta").write_text(f">one\n{OLIGO}\n>two\nACGT\n")
    (tmp_path / "same.toml").write_text("[monomers]\nA = 100\nB = 100\n")


@pytest.fixture
def answering(monkeypatch):
    def install(sequence, proforma=None):
        def reconstruct(data, settings, **_):
            return Reconstruction(
                status="unique",
                method="assemble",
                sequences=(sequence,),
                contigs=(Contig(sequence, (1.0,) * len(sequence), proforma),),
                proforma=proforma,
                directed=True,
                settings=settings.to_dict(),
            )

        for module in ("study.round_trip", "cli.batch"):
            monkeypatch.setattr(f"msrecon.{module}.reconstruct", reconstruct)

    return install


def simulated(*arguments):
    return words(run("simulate", "--polymer", "rna", "--seed", 1, *arguments).stdout)


def test_simulate_cuts_an_rna_once_and_calls_it_no_protein(answering):
    answering(OLIGO)
    text = simulated("--protein", OLIGO)
    assert "Chain rna, 20 residues, 6322.887 Da" in text
    assert "p = 0.05" in text
    assert "Match yes" in text
    assert "protein" not in (text + simulated("--fasta", "two.fasta")).lower()


def test_simulate_holds_a_directed_answer_to_its_direction(answering):
    answering(OLIGO[::-1])
    text = simulated("--protein", OLIGO)
    assert "NO, the answer is wrong" in text
    assert "read backwards" in text
    answering("ACGGCA", "AC[+14.01565]GGCA")
    assert "yes, with its modifications" in simulated("--protein", "AC[methyl]GGCA")
    assert "the modifications are WRONG" in simulated("--protein", "ACGGC[methyl]A")


def test_the_record_of_a_simulation_repeats_it(answering):
    answering("ACGU")
    [found] = records(
        "simulate", "--polymer", "rna", "--protein", "ACGU", "--fixed-mod", "2'-O-methyl (C)"
    )
    assert found["simulation"]["polymer"] == found["settings"]["polymer"] == "rna"
    assert rna(found["simulation"]["protein"]) == rna("AC[2'-O-methyl]GU")


def test_a_reference_is_read_as_the_polymer(answering):
    answering(OLIGO)
    for reference, is_exact in ((f"5'-{OLIGO}-3'", True), (OLIGO[::-1], False)):
        [found] = records("reconstruct", "peaks.csv", "--polymer", "rna", "--reference", reference)
        assert found["score"]["exact"] is is_exact


def test_decompose_names_the_ends_and_parts_digits_from_counts():
    text = run("decompose", 1303.1771, "--polymer", "rna").stdout
    assert "A C G U 5'-OH 3'-phosphate" in text
    assert "stands for" not in text
    assert "0:3 1:1 alpha-OH" in run("decompose", 598.0746, "--polymer", EXAMPLE).stdout


def test_inspect_reads_sequences_as_the_polymer():
    good, bad = records("inspect", "two.fasta", "--polymer", "rna")
    assert (good["length"], good["mass_da"]) == (20, pytest.approx(6322.887, abs=1e-3))
    assert "line 3: 'T' at position 4" in bad["problem"]
    text = run("inspect", "two.fasta", "peaks.csv", "--polymer", "rna").stdout
    assert "1 sequence of rna" in text
    assert "Refused: 1 more" in text
    assert "about 20 residues of rna" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("simulate --protein MQIFVK", "'M' at position 1 is no monomer of rna"),
        ("sweep --protein ACGT", "'T' at position 4 is no monomer of rna"),
        ("sweep --length 9 --alphabet ACGT", "'T' has no mass: use A, C, G, U"),
        ("plan --protein ACGT", "'T' at position 4 is no monomer of rna"),
        ("fit peaks.csv --reference two.fasta", "two.fasta, line 3: 'T' at position 4"),
        ("reconstruct peaks.csv --reference ACGT", "--reference: 'T' at position 4"),
        ("simulate --protein CAC --disulfide 1-3", "cysteines, which rna does not have"),
        ("simulate --protein ACG --envelopes --out raw.mzML", "--envelopes knows the isotope"),
        ("reconstruct peaks.csv --deconvolve", "--deconvolve knows the isotope"),
        ("fit peaks.csv --reference ACG --deconvolve", "--deconvolve knows the isotope"),
        *(
            (f"{command} --cleavage acid", "acid cleavage is for protein, not rna")
            for command in (
                "simulate --protein ACG",
                "sweep --length 9",
                "plan --length 9",
                "fit peaks.csv --reference ACG",
                "reconstruct peaks.csv",
            )
        ),
        *(
            (f"{command} --lab acid-hydrolysate --cleavage uniform", "is for protein, not rna")
            for command in ("simulate --protein ACG", "sweep --length 9", "plan --length 9")
        ),
    ],
)
def test_what_does_not_suit_an_rna_gets_one_message(arguments, message):
    done = run(*arguments.split(), "--polymer", "rna")
    assert (done.exit_code, done.stderr.count("Error"), done.stdout) == (2, 1, "")
    assert message in words(done.stderr)


@pytest.mark.parametrize(
    "command",
    [
        "simulate --protein AB",
        "reconstruct peaks.csv",
        "sweep --length 9",
        "plan --length 9",
        "fit peaks.csv --reference AB",
        "decompose 200",
        "inspect peaks.csv",
    ],
)
def test_monomers_of_equal_mass(command):
    done = run(*command.split(), "--polymer", "same.toml")
    assert done.exit_code == 2
    assert "same.toml, line 3: the monomers A and B both weigh 100.000 Da" in words(done.stderr)
