import math

import numpy as np
import pytest

from msrecon import Chemistry, Cleavage, InputError, Instrument, Mixture, simulate_spectrum
from msrecon.simulation.experiment import simulated_form
from tests.polymers import (
    BITS,
    DNA,
    LOOKALIKE,
    METHYL,
    NUCLEOTIDES,
    OF_RNA,
    OLIGO,
    PHOSPHATE,
    RNA,
    WATER,
    rna,
)

EXPECTED = {"p": 0.1, "molecules": math.inf, "seed": 1}


def pieces(residues, first=0.0, last=-PHOSPHATE, piece=WATER, uncut=()):
    """The distinct masses of a chain's pieces, by a plain loop."""
    size = len(residues)
    places = [at for at in range(size + 1) if at not in uncut]
    masses = sorted(
        sum(residues[i:j]) + piece + first * (i == 0) + last * (j == size)
        for i in places
        for j in places
        if i < j
    )
    return np.array(masses)[np.diff(masses, prepend=0) > 1e-4]


def weights(sequence):
    return [NUCLEOTIDES[base] for base in sequence]


def share_near(masses, known, within_da=1e-3):
    return np.mean(np.abs(masses[:, None] - known).min(axis=1) < within_da)


def test_the_pieces_of_an_rna_carry_its_end_groups():
    found = simulate_spectrum(f"[phosphate]-{OLIGO}", chemistry=OF_RNA, **EXPECTED)
    assert found.masses == pytest.approx(pieces(weights(OLIGO), first=PHOSPHATE), abs=2e-4)


def test_letters_of_amino_acids_have_the_polymers_masses():
    found = simulate_spectrum("ILMNLI", chemistry=Chemistry(polymer=LOOKALIKE), **EXPECTED)
    residues = [100, 130.5, 171.25, 217.125, 130.5, 100]
    assert found.masses == pytest.approx(pieces(residues, last=0, piece=2))


@pytest.mark.parametrize(
    ("given", "chemistry"),
    [
        ("ACG[2'-O-methyl]UA", OF_RNA),
        (rna("ACG[2'-O-methyl]UA"), Chemistry()),
        ("ACGUA", Chemistry(fixed=["2'-O-methyl (G)"], polymer=RNA)),
        (Mixture([rna("ACG[2'-O-methyl]UA")] * 2), Chemistry()),
    ],
)
def test_a_protected_bond_never_breaks(given, chemistry):
    residues = np.add(weights("ACGUA"), [0, 0, METHYL, 0, 0])
    found = simulate_spectrum(given, chemistry=chemistry, **EXPECTED)
    assert found.masses == pytest.approx(pieces(residues, uncut=[3]), abs=2e-4)


def test_a_variable_modification_protects_where_it_falls():
    chemistry = Chemistry(variable=["2'-O-methyl"], polymer=RNA)
    form = simulated_form(OLIGO, seed=1, chemistry=chemistry)
    assert form.protected == tuple(np.flatnonzero(form.shifts) + 1)
    assert 0 < len(form.protected) < len(OLIGO)


def test_isoforms_appear_in_their_ratio():
    isoforms = Mixture([OLIGO, OLIGO[:-1]], ratio="4:1", polymer=RNA)
    found = simulate_spectrum(isoforms, **EXPECTED)
    long, short = (
        found.intensities[np.abs(found.masses - c.mass).argmin()] for c in isoforms.chains
    )
    assert long / short == pytest.approx(4 * 0.9)


@pytest.mark.parametrize(
    "keys",
    [
        {"foreign_peaks": 2},
        {"spliced_peaks": 2},
        {"contaminants": [30]},
        {"contaminants": ["MMNNIIM"], "polymer": LOOKALIKE.name},
    ],
)
def test_foreign_pieces_are_of_the_same_polymer(keys):
    how = {"chemistry": Chemistry(polymer=LOOKALIKE), **EXPECTED}
    found = simulate_spectrum("ILMNLI", cleavage=Cleavage(**keys), **how)
    assert len(found) > len(simulate_spectrum("ILMNLI", **how))
    assert not (found.masses % 0.125).any()


def test_false_peaks_seldom_weigh_what_a_chain_of_few_monomers_can():
    how = {"chemistry": Chemistry(polymer=LOOKALIKE), **EXPECTED}
    true = simulate_spectrum("ILMNLINNMLIM", **how).masses
    found = simulate_spectrum("ILMNLINNMLIM", instrument=Instrument(false_peaks=30), **how).masses
    assert np.mean(np.setdiff1d(found, true) % 0.125 == 0) == pytest.approx(0.02, abs=0.015)


def test_the_instrument_for_oligonucleotides_shows_the_ladders_and_part_of_the_rest():
    found = simulate_spectrum(rna(OLIGO), p=0.05, seed=1, instrument="oligo-tof").masses
    found, ladder = found / (1 - 4e-6), np.cumsum(weights(OLIGO))[1:-1] + WATER
    assert share_near(ladder, found, 0.02) > 0.9
    assert 0.3 < share_near(pieces(weights(OLIGO[1:-1]), last=0), found, 0.02) < 0.9
    assert all(share_near(ladder + shift, found, 0.02) > 0.2 for shift in (21.9819, -WATER))


def test_only_a_piece_that_ends_at_a_cut_has_a_cyclic_phosphate():
    how = {"chemistry": OF_RNA, **EXPECTED}
    true = simulate_spectrum(OLIGO, **how)
    cyclic = Instrument(satellites={"water_loss": 1}, satellite_height=0.15)
    found = simulate_spectrum(OLIGO, instrument=cyclic, **how)
    first = np.cumsum(weights(OLIGO))[:-1]
    assert share_near(first, found.masses) == 1
    assert share_near(np.cumsum(weights(OLIGO[::-1])) - PHOSPHATE, found.masses) == 0
    own = found.intensities[found.masses.searchsorted(first - 1e-3)]
    parents = true.intensities[true.masses.searchsorted(first + WATER - 1e-3)]
    assert np.median(own / parents) == pytest.approx(0.15, rel=0.3)


def test_preferences_are_for_the_polymer_that_the_cleavage_names():
    after_one = Cleavage(after={"0": 0}, polymer="bits")
    found = simulate_spectrum(
        "0010", cleavage=after_one, chemistry=Chemistry(polymer=BITS), **EXPECTED
    )
    assert found.masses == pytest.approx(
        pieces([138.0082, 138.0082, 166.0395, 138.0082], last=0, uncut=[1, 2]), abs=1e-4
    )


@pytest.mark.parametrize("name", Cleavage.preset_names()[1:])
def test_no_preset_for_proteins_cuts_an_rna(name):
    with pytest.raises(InputError, match=f"{name} cleavage is for protein, not rna"):
        simulate_spectrum(rna(OLIGO), cleavage=name, **EXPECTED)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"polymer": "dna"}, "is for dna, not rna"),
        ({"after": {"T": 2}}, "names T, which rna lacks"),
        ({"after": {"other": 2}}, "the symbol of each monomer, not 'other'"),
        ({"contaminants": ["MK"]}, "a contaminant of custom cleavage: 'M' at position 1"),
        ({"ions": ["b"]}, "are for protein, not rna"),
        ({"preset": "trypsin"}, "a rule is a protease's"),
    ],
)
def test_a_faulty_cleavage(keys, message):
    with pytest.raises(InputError, match=message):
        Cleavage.from_mapping({"polymer": "rna"} | keys).check_polymer(RNA)


def test_polymers_that_clash():
    for chemistry in (Chemistry(polymer=DNA), Chemistry(fixed=["C+57"])):
        with pytest.raises(InputError, match="a chain is of rna, but the stated polymer is"):
            simulate_spectrum(rna("ACG"), chemistry=chemistry, **EXPECTED)
    with pytest.raises(InputError, match="a chain is of protein, but another is rna"):
        Mixture([rna("ACG"), simulated_form("ACG", seed=1)])
    with pytest.raises(InputError, match="cysteines, which rna does not have"):
        Mixture("CAC", disulfides=["1-3"], polymer=RNA)
