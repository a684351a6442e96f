"""Samples that are not one plain chain: unstated modifications, mixtures and several runs."""

from dataclasses import replace

import numpy as np
import pytest

import msrecon
from msrecon import InputError, Instrument, LimitError, Mixture, Protein, Settings, Spectrum
from msrecon.limits import MAX_JOINT_RUNS
from tests.proteins import MYOGLOBIN, UBIQUITIN, random_protein, same_protein

ORBITRAP = Instrument.preset("orbitrap")
PLAIN = UBIQUITIN.replace("I", "L")


def measured(protein, seed=1, **instrument):
    instrument = replace(ORBITRAP, **instrument)
    return msrecon.simulate_spectrum(protein, p=0.15, seed=seed, instrument=instrument)


def read(protein):
    return msrecon.reconstruct(measured(protein), method="assemble")


def shifted(at, shift_da, sequence=PLAIN):
    return Protein(sequence, tuple(shift_da * (k == at) for k in range(len(sequence))))


def place_of(result, modification):
    """From 0 and from the true N-terminus, in whichever direction the contig reads."""
    text = result.contigs[modification.contig - 1].sequence
    return modification.position - 1 if text[:9] in PLAIN else len(text) - modification.position


@pytest.mark.parametrize(
    ("at", "shift_da", "name"),
    [(19, 79.966331, "Phospho"), (47, 42.010565, "Acetyl"), (24, 203.079373, "HexNAc")],
)
def test_a_usual_modification_is_weighed_placed_and_named(at, shift_da, name):
    result = read(shifted(at, shift_da))
    [found] = result.modifications
    assert same_protein(result.contigs[0].sequence, PLAIN)
    assert (place_of(result, found), found.names[0], found.occupancy) == (at, name, 1)
    assert found.shift_da == pytest.approx(shift_da, abs=1e-4)
    assert f"{PLAIN[at]}[+{shift_da:.6f}]" in result.contigs[0].proforma


def test_a_plain_reading_is_kept_where_a_modification_weighs_the_same():
    """Methylated D weighs as E does, and K with GG as K and N do."""
    for protein in (UBIQUITIN, MYOGLOBIN, UBIQUITIN[:27] + "N" + UBIQUITIN[27:]):
        result = read(protein)
        assert (result.status, result.modifications) == ("unique", ())


def test_a_forgotten_alkylation_is_found():
    result = read(f"{PLAIN[:30]}C[+57.021464]{PLAIN[30:]}")
    assert not msrecon.score(result, f"{PLAIN[:30]}C{PLAIN[30:]}").false_claim
    assert [one.names[0] for one in result.modifications] == ["Carbamidomethyl"]


def test_a_shift_of_no_name_is_given_as_a_mass_and_forbids_a_whole_answer():
    protein = shifted(40, 311.777)
    result = read(protein)
    [found] = result.modifications
    weighed = msrecon.parse_protein(result.contigs[0].proforma)
    assert (result.status, found.names, place_of(result, found)) == ("partial", (), 40)
    assert weighed.mass == pytest.approx(protein.mass, abs=0.01)
    assert found.confidence < 0.5


def test_a_partly_modified_site_shows_both_forms():
    result = read(Mixture([PLAIN, shifted(56, 79.966331)], ratio="7:3"))
    [found] = result.modifications
    assert (place_of(result, found), found.forms) == (56, ("S", "S[+79.966331]"))
    assert found.occupancy == pytest.approx(0.3, abs=0.07)


def test_a_faint_partner_is_found_whole():
    result = read(Mixture([MYOGLOBIN[:90], UBIQUITIN], ratio="1:20"))
    assert (result.status, result.sequences) == ("partial", ())
    assert [contig.whole for contig in result.contigs] == [True, True]
    assert same_protein(result.contigs[0].sequence, MYOGLOBIN[:90])


def test_a_faint_partner_is_found_with_its_share():
    result = read(Mixture([MYOGLOBIN[:90], UBIQUITIN], ratio="20:1"))
    assert same_protein(result.contigs[1].sequence, UBIQUITIN)
    assert result.contigs[1].share == pytest.approx(1 / 21, rel=0.3)


def test_two_variants_come_back_as_two():
    variant = PLAIN[:43] + "W" + PLAIN[44:]
    result = read(Mixture([PLAIN, variant], ratio="2:1"))
    assert not result.sequences
    assert all(contig.whole for contig in result.contigs)
    for contig, truth in zip(result.contigs, (PLAIN, variant), strict=True):
        assert same_protein(contig.sequence, truth)


@pytest.mark.parametrize("variant", [PLAIN[:40] + PLAIN[41:], "A" + PLAIN[1:60] + "W" + PLAIN[61:]])
def test_variants_that_cannot_be_parted_are_never_one_blend(variant):
    result = read(Mixture([PLAIN, variant]))
    scored = msrecon.score(result, [PLAIN, variant])
    assert result.contigs
    assert not (result.sequences or scored.false_whole)


def test_each_run_gets_its_own_calibration():
    offsets = (-5, 0, 4)
    runs = [
        measured(UBIQUITIN, seed, lost_share=0.85, offset_ppm=ppm)
        for seed, ppm in enumerate(offsets)
    ]
    found = msrecon.reconstruct(runs).estimates["runs"]
    assert [run["mass_offset_ppm"] for run in found] == pytest.approx(offsets, abs=0.5)


def test_runs_of_different_proteins_are_refused():
    runs = [measured(random_protein(100, seed)) for seed in (1, 2)]
    with pytest.raises(InputError, match="run 1 and run 2 share no more masses than chance"):
        msrecon.reconstruct(runs)


def test_what_cannot_be_read_jointly_is_refused():
    one = Spectrum(np.arange(500.0, 520.0))
    with pytest.raises(InputError, match="one or more spectra"):
        msrecon.reconstruct([])
    with pytest.raises(LimitError, match="past the limit"):
        msrecon.reconstruct([one] * (MAX_JOINT_RUNS + 1))
    with pytest.raises(InputError, match="use method assemble"):
        msrecon.reconstruct([one, one], method="binary")
    scans = [Spectrum(one.masses, precursor_mass=mass) for mass in (8559.6, 9000.0)]
    with pytest.raises(InputError, match="not scans of one protein"):
        msrecon.reconstruct(scans, Settings(cleavage="cid"))


def test_another_polymer_is_assembled_from_its_own_monomers(tmp_path):
    masses = dict(zip("ILX012", (101.1, 117.23, 131.37, 150.41, 163.59, 188.73), strict=True))
    lines = ["[monomers]", *(f"{symbol} = {mass}" for symbol, mass in masses.items())]
    (tmp_path / "six.toml").write_text("\n".join([*lines, "[ends]", "piece = 46.0"]))
    chemistry = msrecon.Chemistry(polymer=msrecon.load_polymer(tmp_path / "six.toml"))
    chain = "".join(np.random.default_rng(1).choice(list(masses), 40))
    how = {"p": 0.15, "seed": 1, "instrument": "orbitrap", "method": "assemble"}
    assert msrecon.simulate(chain, chemistry=chemistry, **how).result.contigs[0].sequence in (
        chain,
        chain[::-1],
    )


@pytest.mark.parametrize("shorter", [PLAIN[:-2], PLAIN[5:]])
def test_a_truncated_form_shows_in_the_heights(shorter):
    result = read(Mixture([PLAIN, shorter], ratio=[1, 3]))
    [contig] = result.contigs
    assert (result.status, contig.whole) == ("partial", True)
    assert same_protein(contig.sequence, PLAIN)
    assert f"a shorter form too, of {Protein(shorter).mass:.3f} Da" in result.reason


def test_a_bond_that_breaks_readily_is_no_terminus():
    cleavage = msrecon.Cleavage(after={"F": 6})
    spectrum = msrecon.simulate_spectrum(
        PLAIN, p=0.1, seed=1, instrument=ORBITRAP, cleavage=cleavage
    )
    assert "shorter form" not in (msrecon.reconstruct(spectrum).reason or "")
