from dataclasses import replace

import numpy as np
import pytest

import msrecon
from msrecon import Chemistry, Cleavage, Instrument, Settings, Spectrum, simulate_spectrum
from msrecon.chemistry.masses import PROTON
from msrecon.inference.assembly.assemble import assemble as assemble_runs
from msrecon.inference.deadline import Deadline
from tests.inference.assembly.builders import draft_of
from tests.proteins import MYOGLOBIN, UBIQUITIN, random_protein, same_protein

ORBITRAP = Instrument.preset("orbitrap")
POLY_Q = MYOGLOBIN[:30] + "Q" * 40 + UBIQUITIN[5:35]


def measured(protein=UBIQUITIN, p=0.2, seed=1, **instrument):
    return simulate_spectrum(protein, p=p, seed=seed, instrument=replace(ORBITRAP, **instrument))


def assemble(spectrum, **settings):
    return msrecon.reconstruct(spectrum, Settings(**settings), method="assemble")


def is_exact(result, protein):
    return result.status == "unique" and same_protein(result.sequences[0], protein)


def all_stretches_are_true(result, protein):
    truth = protein.replace("I", "L")
    return all(c.sequence in truth or c.sequence[::-1] in truth for c in result.contigs)


def test_auto_assembles_a_long_protein_and_says_why():
    protein = random_protein(450, seed=1)
    result = msrecon.simulate(protein, p=0.1, seed=1).result
    assert result.method == "assemble"
    assert result.method_reason
    assert is_exact(result, protein)


def test_the_experiment_is_estimated_from_the_peaks():
    spectrum = measured(MYOGLOBIN, offset_ppm=-8, isotope_errors=0, mass_range_da=(450, 4000))
    result = assemble(spectrum)
    found = result.estimates
    assert is_exact(result, MYOGLOBIN)
    assert found["p"] == pytest.approx(0.2, abs=0.01)
    assert found["molecules"] == pytest.approx(1e12, rel=0.2)
    assert found["mass_error_ppm"] == pytest.approx(ORBITRAP.error_ppm, rel=0.15)
    assert found["mass_offset_ppm"] == pytest.approx(-8, abs=0.3)
    assert found["lost_share"] == pytest.approx(ORBITRAP.lost_share, abs=0.04)
    assert found["mass_range_da"] == pytest.approx([450, 4000], abs=30)


def test_intensities_are_not_needed():
    assert is_exact(assemble(Spectrum(measured().masses)), UBIQUITIN)


def test_masses_rounded_to_two_decimals_will_do():
    spectrum = measured()
    assert is_exact(assemble(Spectrum(spectrum.masses.round(2), spectrum.intensities)), UBIQUITIN)


def test_peptide_like_noise_gives_nothing():
    rng = np.random.default_rng(1)
    result = assemble(Spectrum(rng.integers(400, 2500, 800) * 1.0005 + rng.normal(0, 0.06, 800)))
    assert (result.status, result.contigs) == ("failed", ())
    assert "no more often than chance" in result.reason


def test_too_few_peaks_are_said_to_be():
    assert "too few peaks" in assemble(Spectrum([500.2, 613.3])).reason


@pytest.mark.xfail(strict=True, reason="intensities are not a term of the likelihood")
def test_counts_settle_a_run_longer_than_any_piece():
    spectrum = measured(POLY_Q, mass_range_da=(0, 1800), intensity_scatter=0)
    assert is_exact(assemble(spectrum), POLY_Q)


def test_without_counts_such_a_run_is_left_open():
    result = assemble(Spectrum(measured(POLY_Q, mass_range_da=(0, 1800)).masses))
    assert result.status == "partial"
    assert "run of Q is unsettled" in result.reason
    assert len(result.contigs) == 2
    assert all_stretches_are_true(result, POLY_Q)


def test_a_tandem_repeat_is_not_read_as_one_copy():
    protein = MYOGLOBIN[:25] + "GAVWYN" * 7 + UBIQUITIN[:25]
    instrument = Instrument(mass_range_da=(0, 900), error_ppm=3)
    result = assemble(simulate_spectrum(protein, p=0.2, seed=1, instrument=instrument))
    assert result.contigs
    assert not msrecon.score(result, protein).false_claim
    assert all_stretches_are_true(result, protein)


def test_joins_through_a_long_repeat_are_not_guessed():
    protein = UBIQUITIN[:30].join(MYOGLOBIN[at : at + 20] for at in (20, 40, 60, 80))
    result = assemble(measured(protein, mass_range_da=(0, 1800)))
    assert result.status == "partial"
    assert all_stretches_are_true(result, protein)


AMYLOID = "DAEFRHDSGYEVHHQKLVFFAEDVGSNKGAIIGLMVGGVVIA"
LIGHT_PIECES = Instrument(mass_range_da=(100, 800), error_ppm=2)


def test_an_inversion_between_like_surroundings_is_weighed():
    experiment = msrecon.simulate(AMYLOID, seed=11, instrument=LIGHT_PIECES, intact_mass=True)
    assert is_exact(experiment.result, AMYLOID)


def test_tall_end_pieces_rule_out_one_more_residue():
    assert is_exact(msrecon.simulate(AMYLOID, seed=11, instrument=LIGHT_PIECES).result, AMYLOID)


MODIFIED = f"[+42.010565]-{UBIQUITIN[:30]}C[+57.021464]{UBIQUITIN[30:50]}S[+79.966331]UKEW"


def test_stated_modifications_are_placed_and_give_the_direction():
    chemistry = Chemistry(fixed=["N-term+42.010565", "C+57.021464"], variable=["S+79.966331"])
    result = assemble(measured(MODIFIED), chemistry=chemistry)
    assert (result.status, result.directed) == ("unique", True)
    assert result.proforma == MODIFIED.replace("I", "L")


def test_a_second_protein_forbids_a_whole_answer():
    mixture = np.r_[measured(UBIQUITIN[:50]).masses, measured(MYOGLOBIN[:50]).masses]
    result = assemble(Spectrum(mixture))
    assert result.status == "partial"
    assert sorted(len(contig.sequence) for contig in result.contigs) == [50, 50]


def test_a_wrong_intact_mass_forbids_a_whole_answer():
    result = assemble(measured(), intact_mass=8564.8)
    assert result.status == "partial"
    assert "looks like its average mass" in result.reason


def test_protonated_masses_are_recognised():
    spectrum = measured(UBIQUITIN[:45])
    result = assemble(Spectrum(spectrum.masses + PROTON, spectrum.intensities))
    assert not result.sequences
    assert "that they are MH+" in result.reason


def test_sites_of_unknown_and_very_different_strength():
    cleavage = Cleavage(after={"D": 10, "K": 5, "V": 0.1, "L": 0.1}, site_scatter=0.7)
    spectrum = simulate_spectrum(UBIQUITIN, p=0.1, seed=1, instrument=ORBITRAP, cleavage=cleavage)
    score = msrecon.score(assemble(spectrum), UBIQUITIN)
    assert min(score.recall, score.precision) > 0.9
    assert not score.false_claim


def test_acid_reports_the_amides_and_is_whole_with_the_intact_mass():
    spectrum = simulate_spectrum(UBIQUITIN, p=0.1, seed=1, instrument=ORBITRAP, cleavage="acid")
    intact_mass = msrecon.parse_protein(UBIQUITIN).mass
    assert is_exact(assemble(spectrum, cleavage="acid", intact_mass=intact_mass), UBIQUITIN)


def test_the_measured_hydrolysate(public_data):
    [spectrum] = msrecon.read_spectra(public_data / "measured" / "myoglobin_acid_hydrolysate.txt")
    score = msrecon.score(assemble(spectrum, cleavage="acid"), MYOGLOBIN)
    assert min(score.recall, score.precision) >= 0.9
    assert not score.false_claim


@pytest.mark.parametrize("protein", ["KLAKLAK" * 4, MYOGLOBIN[:25] + "GSGGSA" * 6, "PEPPEQ" * 5])
def test_a_tandem_repeat_at_a_terminus_makes_no_false_claim(protein):
    for seed in range(4):
        result = assemble(measured(protein, seed=seed, mass_range_da=(300, 2500)))
        assert not msrecon.score(result, protein).false_claim


def test_thin_runs_with_calibrations_of_their_own_are_read_together():
    runs = [measured(lost_share=0.92, offset_ppm=ppm, seed=k) for k, ppm in enumerate((-5, 0, 4))]
    alone, together = (assemble_runs(some, Settings(), Deadline()) for some in (runs[:1], runs))
    assert msrecon.score(together, UBIQUITIN).recall > 0.9 > msrecon.score(alone, UBIQUITIN).recall


def test_a_search_that_runs_out_of_time_says_so_and_claims_no_whole():
    result = msrecon.reconstruct(measured(MYOGLOBIN), time_limit_s=1e-3)
    assert not result.sequences
    assert result.reason.startswith("the time limit of 0.001 s ran out")
    assert is_exact(msrecon.reconstruct(measured(), time_limit_s=1000), UBIQUITIN)


def test_a_search_that_is_stopped_midway_keeps_what_it_has_read():
    class AfterSomeSteps(Deadline):
        steps = 0

        def is_past(self, share=1.0):
            self.steps += share < 1
            self.was_reached = self.steps > 6
            return self.was_reached and share < 1

    protein = random_protein(400, seed=1)
    result = assemble_runs([measured(protein)], Settings(), AfterSomeSteps())
    assert result.status == "partial"
    assert 0.05 < msrecon.score(result, protein).recall < 0.9


def test_the_result_and_its_report_explain_the_same_peaks():
    spectrum = measured()
    result = assemble(spectrum)
    explained = msrecon.assign_peaks(spectrum, result).explained.sum()
    assert result.estimates["explained_peaks"] == explained > 0.7 * len(spectrum)


def test_a_residue_too_many_cannot_live_on_its_like_neighbours():
    protein = (
        "MRAAFWVGCAALLLSACSSEPVQQATAAHVAPGLKASMSSSGEANCAMLGGSLSVARQLDGTALGMCALPNGKRCSEQSLAAGSCGSY"
    )
    instrument = Instrument(
        error_ppm=10,
        mass_range_da=(450, 4000),
        detection_floor=1e-3,
        lost_share=0.2,
        intensity_scatter=0.5,
        false_peaks=0.2,
        isotope_errors=0.02,
    )
    how = {"p": 0.2, "molecules": 1e9, "seed": 24, "instrument": instrument}
    assert is_exact(assemble(msrecon.simulate_spectrum(protein, **how)), protein)


@pytest.mark.parametrize("seed", [127015995335083, 74592003888568])
def test_a_few_molecules_that_are_seldom_cut(seed):
    """The first hid the order of two residues behind a tall terminus; the second tells no p."""
    result = assemble(simulate_spectrum(MYOGLOBIN, p=0.01, molecules=1e3, seed=seed))
    score = msrecon.score(result, MYOGLOBIN)
    assert score.recall > 0.95
    assert not score.false_claim


def test_pieces_that_share_a_formula_are_not_taken_for_missing():
    protein = random_protein(250, seed=3).replace("I", "L").replace("W", "L").replace("C", "A")
    draft = draft_of(simulate_spectrum(protein, p=0.1, seed=1), ppm=0.01, chains=[protein])
    assert draft.support(draft.chains[0]).one_sided.max() < 3


def test_unrelated_peptides_of_exact_mass_make_no_chains():
    protein = "MNQFYVHVRLFEDTAEQTKKFEELMLNFLYQKTVK"
    found = msrecon.simulate(protein, p=0.03, molecules=8e9, cleavage="acid", seed=299).score
    assert (found.recall, found.precision) == (1, 1)


def test_one_of_two_like_residues_is_not_dropped_from_a_whole_answer():
    protein = (
        "MFQQEVTLTAPNGLHTRPAAQFVKEAKGFTSELTVTSNGKSASAKSLFKLQTLGLTQGTVVTLSAEGEDEQKAVEHLVKLMAELE"
    )
    found = msrecon.simulate(protein, p=0.6, molecules=2551947, cleavage="acid", seed=33).score
    assert not found.false_claim
    assert found.recall > 0.9


def test_a_bond_that_a_protease_spares_leaves_its_residues_open():
    protein = "MRLLLLTLSLLTLAGCTVTRQAHVSEVDAATGLVRLVYDQAFLQHAHTDRYVSRGLADRACQQEGYTHAVPFGQPVGNCSLF"
    run = msrecon.simulate(protein, cleavage="trypsin", molecules=20_000, seed=30)
    assert (run.result.status, run.score.recall > 0.8) == ("partial", True)
    for contig in run.result.contigs:
        sure = [c for x, c in zip(contig.sequence, contig.confidence, strict=True) if x == "P"]
        assert max(sure, default=0) <= 0.5


def test_a_chain_that_folded_back_over_itself_becomes_one():
    tsx = (  # UniProt P0A927
        "MKKTLLAAGAVLALSSSFTVNAAENDKPQYLSDWWHQSVNVVGSYHTRFGPQIRNDTYLEYEAFAKKDWFDFYGYADAPVFFGGNSDA"
        "KGIWNHGSPLFMEIEPRFSIDKLTNTDLSFGPFKEWYFANNYIYDMGRNKDGRQSTWYMGLGTDIDTGLPMSLSMNVYAKYQWQNYGA"
        "ANENEWDGYRFKIKYFVPITDLWGGQLSYIGFTNFDWGSDLGDDSGNAINGIKTRTNNSIASSHILALNYDHWHYSVVARYWHDGGQW"
        "NDDAELNFGNGNFNVRSTGWGGYLVVGYNF"
    )
    assert is_exact(msrecon.simulate(tsx, p=0.1, seed=166557677014821).result, tsx)


def test_a_stretch_between_two_strong_bonds_is_not_taken_for_a_whole_chain():
    run = msrecon.simulate(MYOGLOBIN, lab="acid-hydrolysate", p=0.6, seed=108814586494013)
    assert len(run.result.contigs) > 1
    assert not any(contig.whole for contig in run.result.contigs)


def test_a_ladder_that_fits_at_either_of_two_strong_bonds_is_left_apart():
    protein = (
        "MNLSRQEQHTLHVLAKGRRIAHVRDSSGRVTSVECYSREGLLLTDCTLAVFKKLKTKKLIKSVNGQPYRINTTELNKVRAQLDNR"
    )
    how = {"molecules": 5_715_001, "instrument": "orbitrap", "intact_mass": True, "seed": 304}
    experiment = msrecon.simulate(protein, cleavage="glu-c", **how)
    assert experiment.score.recall > 0.5
    for contig, marks in zip(experiment.result.contigs, experiment.score.marks, strict=True):
        assert all(
            right for right, chance in zip(marks, contig.confidence, strict=True) if chance >= 0.95
        )
