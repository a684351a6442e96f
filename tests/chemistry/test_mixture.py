"""How a mixture, its ratio and its disulfide bonds are written."""

import pytest

from msrecon import Chemistry, InputError, LimitError, Mixture, parse_protein

INSULIN = "GIVEQCCTSICSLYQLENYCN", "FVNQHLCGSHLVEALYLVCGERGFFYTPKT"


def test_insulin_has_its_published_mass_however_its_bonds_are_stated():
    by_flag = Mixture(INSULIN, disulfides=["1:6-11", "A:7-B:7, 2:Cys19 - 1:Cys20"])
    chains = (
        "GIVEQC[MOD:00034#XL3]C[#XL1]TSIC[#XL3]SLYQLENYC[#XL2]N",
        "FVNQHLC[MOD:00034#XL1]GSHLVEALYLVC[MOD:00034#XL2]GERGFFYTPKT",
    )
    assert by_flag == Mixture(chains) == Mixture("//".join(chains)) == Mixture(by_flag.proforma)
    assert by_flag.mass == pytest.approx(5803.6376, abs=1e-3)


@pytest.mark.parametrize(
    "name",
    ["X:Disulfide", "XLMOD:02009", "L-cystine (cross-link)", "UNIMOD:374", "-2.01565", ""],
)
def test_each_name_of_the_link_is_one_bond(name):
    assert Mixture(f"AC[{name}#XL1]KC[#xl1]") == Mixture("ACKC", disulfides="2-4")


def test_each_protein_has_its_own_labels_and_its_chains_share_its_ratio():
    mixture = Mixture(["C[#XL1]A//C[#XL1]", "C[#XL1]GC[#XL1]"], ratio="10:1")
    assert list(map(str, mixture.disulfides)) == ["1:1-2:1", "3:1-3:3"]
    assert mixture.ratio == (10, 10, 1)


@pytest.mark.parametrize("name", ["Disulfide", "disulphide (C)", "Dehydro", "half cystine"])
def test_as_a_modification_it_is_half_a_bond_on_each_cysteine(name):
    assert list(map(str, Chemistry(fixed=[name]).fixed)) == ["C-1.007825"]
    assert parse_protein(f"AC[{name}]").proforma == "AC[-1.007825]"


@pytest.mark.parametrize(
    ("proteins", "bonds", "message"),
    [
        ("ACKCC", "1-4", "bond 1-4: residue 1 is A, not C; the nearest C is at 2"),
        ("ACKCC", "2-4,4-5", "residue 4 is used twice"),
        ("ACKCC", "2-2", "residue 2 is used twice"),
        ("ACKCC", "2-6", "no residue 6; positions run from 1 to 5"),
        ("ACKCC", "0-2", "no residue 0"),
        ("ACKCC", "1:2-2:4", "no chain 2"),
        ("ACKCC", "2 4", "cannot read the disulfide bond '2 4'"),
        ("AC[+57]KC", "2-4", r"residue 2 carries \+57"),
        (["AC", "GC"], "2-2", "must name its chain"),
        ("AK[#XL1]C[#XL1]", (), "residue 2 is K, not C"),
        ("AC[X:Disulfide#XL1]C", (), "#XL1 marks 1"),
        ("C[#XL1]C[#XL1]C[#XL1]", (), "#XL1 marks 3"),
        ("[#XL1]-AC[#XL1]", (), "a terminus is cross-linked"),
        (["AC", "GB"], (), "protein 2: B at position 2"),
        ("AC//", (), "the sequence is empty"),
        ([], (), "at least one protein"),
    ],
)
def test_a_bad_bond_or_chain_is_named(proteins, bonds, message):
    with pytest.raises(InputError, match=message):
        Mixture(proteins, disulfides=bonds)


@pytest.mark.parametrize("ratio", ["1:0", "-1:2", "a:b", "1:", "nan:1", "inf:1", [True, 1], []])
def test_a_ratio_is_positive_numbers(ratio):
    with pytest.raises(InputError, match="a positive number for each sequence"):
        Mixture(INSULIN, ratio=ratio)


def test_a_ratio_must_suit_the_chains():
    with pytest.raises(InputError, match="3 parts for 2 proteins"):
        Mixture(INSULIN, ratio="1:2:3")
    with pytest.raises(InputError, match="must give them the same amount"):
        Mixture(INSULIN, ratio="2:1", disulfides="1:7-2:7")
    with pytest.raises(LimitError, match="100 chains"):
        Mixture(["GA"] * 101)
