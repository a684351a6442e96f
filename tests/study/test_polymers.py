"""Scores, sweeps, plans and fits of chains that are no proteins."""

from dataclasses import replace

import numpy as np
import pytest

import msrecon
from msrecon import Chemistry, Contig, InputError, Protein, Reconstruction, score
from msrecon.study.scoring import shuffled_control
from msrecon.study.sweep.config import load_sweep
from msrecon.study.sweep.manifest import Manifest
from msrecon.study.sweep.run import default_folder
from msrecon.study.sweep.worker import trial_data
from tests.polymers import BITS, DNA, EXAMPLE, LOOKALIKE, OF_RNA, OLIGO, RNA, rna


def answer(sequence, **keys):
    contigs = (Contig(sequence, (1.0,) * len(sequence)),)
    return Reconstruction(
        status="unique", method="assemble", sequences=(sequence,), contigs=contigs, **keys
    )


def test_i_and_l_are_one_letter_in_a_protein_only():
    assert score(answer("MLLNLL"), "MILNIL").exact
    assert score(answer("MLLNLL"), Protein("MILNIL", polymer=LOOKALIKE)).false_claim
    assert score(answer("MLLNLL", settings={"polymer": "custom"}), "MILNIL").false_claim
    assert not shuffled_control(answer("L" * 8), Protein("IL" * 4, polymer=LOOKALIKE), seed=1).exact


def test_a_directed_rna_is_wrong_backwards():
    assert score(answer(OLIGO[::-1]), rna(OLIGO)).exact
    assert score(answer(OLIGO, directed=True), rna(OLIGO)).exact
    backwards = score(answer(OLIGO[::-1], directed=True), rna(OLIGO))
    assert backwards.false_claim
    assert backwards.recall < 0.5
    assert score(answer(OLIGO, directed=True), [rna(OLIGO), rna(OLIGO[::-1])]).length == 40


@pytest.mark.parametrize("polymer", [RNA, BITS])
def test_a_sweep_draws_and_weighs_the_polymers_symbols(polymer):
    sweep = load_sweep(length=30, polymer=polymer, p=0.03, molecules="1ng", seed=1)
    [trial] = sweep.trials([0])
    mass_da = Protein(trial.truth, polymer=polymer).mass
    assert set(trial.truth) == set(polymer.masses)
    assert trial.conditions.molecules == pytest.approx(6.02214e14 / mass_da)
    assert trial_data(trial.truth, trial.conditions, 1).masses[-1] == pytest.approx(mass_da)


def test_a_sweep_keeps_a_chains_polymer_and_protected_bonds():
    chain = rna("AC[2'-O-methyl]GU")
    sweep = load_sweep(protein=chain, seed=1)
    assert (next(sweep.trials([0])).truth, sweep.chemistry) == (chain, OF_RNA)
    assert max(sweep.p) == 0.1
    assert sweep.describe() != load_sweep(protein=rna("AC[methyl]GU"), seed=1).describe()
    with pytest.raises(InputError, match="a chain is of rna, but the stated polymer is dna"):
        msrecon.sweep(chain, chemistry=Chemistry(polymer=DNA))


def test_a_config_names_its_polymer_and_a_flag_overrides_it(tmp_path):
    (tmp_path / "own.toml").write_text(EXAMPLE.read_text())
    (tmp_path / "bits.fasta").write_text(">one\n0110\n>two\nACGU\n")
    config = tmp_path / "sweep.toml"
    config.write_text('polymer = "own.toml"\nfasta = "bits.fasta"\nvariable_mod = "methyl"')
    for flag, polymer, kept in ((None, BITS, "0110"), ("rna", RNA, "ACGU")):
        sweep = load_sweep(config, polymer=flag)
        assert sweep.chemistry == Chemistry(variable=["methyl"], polymer=polymer)
        assert [one.protein.sequence for one in sweep.source.members] == [kept]
    config.write_text('protein = ["AB", "BBA"]\n[polymer.monomers]\nA = 100\nB = 150')
    assert load_sweep(config).source.mixtures[0].polymer.masses == {"A": 100, "B": 150}


def test_a_folder_is_not_resumed_with_another_polymer(tmp_path):
    polymers = ["protein", RNA, DNA, replace(RNA, piece_da=0.0)]
    sweeps = [load_sweep(protein="ACGGA", polymer=one, p=0.1, seed=1) for one in polymers]
    assert "polymer" not in sweeps[0].describe()
    assert len(set(map(default_folder, sweeps))) == len(sweeps)
    for stored in sweeps:
        Manifest(sweep=stored.describe(), trials=1, skipped=0).write(tmp_path)
        Manifest.read(tmp_path).require_compatible(stored.describe(), tmp_path)
        for other in (one for one in sweeps if one is not stored):
            with pytest.raises(InputError, match=r"polymer is .* there"):
                Manifest.read(tmp_path).require_compatible(other.describe(), tmp_path)


def test_a_plan_weighs_the_polymer_and_knows_a_protected_bond():
    found = msrecon.plan(length=30, chemistry=OF_RNA, molecules="1ng", method="binary", seed=1)
    assert found.mass_da == pytest.approx(30 * RNA.mean_da, rel=0.05)
    assert found.molecules == pytest.approx(6.02214e14 / found.mass_da)
    protected = msrecon.plan(rna("AC[2'-O-methyl]GU"), method="binary")
    assert "a protected bond never breaks" in protected.advice["binary"].note


def test_a_fit_recovers_a_laboratory_for_rna_and_records_the_polymer(tmp_path):
    chain = rna("UCGACUCUAGAGGA[2'-O-methyl]UCCCCACGUACGAUAC")
    listed = msrecon.simulate_spectrum(chain, p=0.06, seed=1, instrument="oligo-tof")
    lab = msrecon.fit(listed, chain).lab
    assert lab.p == pytest.approx(0.06, rel=0.4)
    assert lab.instrument.offset_ppm_at(4000) == pytest.approx(-4, abs=0.5)
    assert lab.instrument.satellites["sodium"] == pytest.approx(0.4, abs=0.12)
    assert lab.instrument.satellite_height == pytest.approx(0.15, abs=0.06)
    assert (set(lab.cleavage.after), lab.cleavage.deamidation) == (set("ACGU"), 0)
    msrecon.write_lab(tmp_path / "lab.toml", lab)
    assert msrecon.load_lab(tmp_path / "lab.toml") == lab
    with pytest.raises(InputError, match="fitted is for rna, not protein"):
        msrecon.simulate("MKWVF", lab=lab)
    with pytest.raises(InputError, match="does not explain these masses"):
        msrecon.fit(listed, OLIGO, chemistry=OF_RNA)


@pytest.mark.filterwarnings("ignore::msrecon.InputWarning")
def test_a_fit_of_a_measured_rna_list(public_data):
    found = msrecon.fit(public_data / "measured" / "rna" / "zhang_20.csv", OLIGO, chemistry=OF_RNA)
    assert 0.02 < found.lab.p < 0.07
    assert found.lab.instrument.offset_ppm == pytest.approx(-4.5, abs=1)
    assert {"sodium", "water_loss"} <= found.lab.instrument.satellites.keys()
    seen = found.comparison.filter(statistic="share seen")
    assert np.mean(seen["simulated"].to_numpy()) == pytest.approx(seen["measured"].mean(), abs=0.15)
