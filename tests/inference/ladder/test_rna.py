"""RNA from the two ladders of its hydrolysate."""

from dataclasses import replace

import numpy as np
import pytest

import msrecon
from msrecon import Chemistry, InputError, Instrument, Mixture, Settings, Spectrum
from msrecon.inference.ladder.inner import InnerPieces
from msrecon.inference.ladder.isoforms import without_adducts
from msrecon.inference.ladder.model import LadderModel
from msrecon.inference.ladder.series import end_pieces
from msrecon.inference.peaks.mass_error import MassError
from simulations.confidence.rna import measured_lists

RNA = msrecon.load_polymer("rna")
CHEMISTRY = Chemistry(polymer=RNA)
SEQUENCE = "GAUAGCCAAGUCAGUCUACGCUAG"
TOF = replace(Instrument.preset("oligo-tof"), mass_range_da=(200, 30_000))


def hydrolysate(*texts, seed=1):
    chains = Mixture([msrecon.parse_protein(text, polymer=RNA) for text in texts])
    return msrecon.simulate_spectrum(chains, p=0.03, seed=seed, instrument=TOF)


def read(spectrum, **stated):
    return msrecon.reconstruct(spectrum, Settings(chemistry=CHEMISTRY, **stated))


@pytest.mark.parametrize("text", [SEQUENCE, f"[+79.966331]-{SEQUENCE}"])
def test_it_reads_from_the_5_end_with_no_end_group_stated(text):
    result = read(hydrolysate(text))
    assert (result.sequences, result.directed) == ((SEQUENCE,), True)
    assert (result.proforma or SEQUENCE) == text
    assert result.estimates["mass_offset_ppm"] == pytest.approx(TOF.offset_ppm, abs=1)


def test_modifications_are_found_and_named():
    result = read(hydrolysate("GAUAGC[methyl]CAAGU[thio]CAGUCUACGCUAG"))
    found = [(one.position, one.names) for one in result.modifications]
    assert result.contigs[0].sequence == SEQUENCE
    assert found == [(6, ("methyl",)), (11, ("thio",))]


def test_a_protected_bond_leaves_a_gap_of_known_mass():
    result = read(hydrolysate("GAUAGCCAAGUC[2'-O-methyl]AGUCUACGCUAG"))
    assert [contig.sequence for contig in result.contigs] == [SEQUENCE[:11], SEQUENCE[13:]]
    gap_da = float(result.proforma.split("X[")[1].split("]")[0])
    assert gap_da == pytest.approx(RNA.masses["C"] + RNA.masses["A"] + 14.01565, abs=0.02)
    assert "2'-O-methyl" in result.reason


def test_a_labelled_copy_is_told_from_the_chain():
    result = read(hydrolysate(SEQUENCE, f"{SEQUENCE}-[+756.1955]"))
    assert (result.status, result.sequences) == ("partial", ())
    assert [(one.sequence, one.whole) for one in result.contigs] == [(SEQUENCE, True)]
    assert result.estimates["isoform_shifts_da"] == pytest.approx([756.1955], abs=0.03)
    assert "at the 3' end" in result.reason


def test_masses_of_no_one_chain_give_nothing_confident():
    rng = np.random.default_rng(1)
    counts = rng.multinomial(rng.integers(2, 25, 600), [0.25] * 4)
    masses = (counts @ list(RNA.masses.values()) + RNA.piece_da) * rng.normal(1, 1e-6, 600)
    result = read(Spectrum(masses, rng.lognormal(0, 1, 600)))
    assert not result.sequences
    assert all(max(contig.confidence) < 0.95 for contig in result.contigs)


def test_a_template_is_put_right_and_a_stranger_is_not_taken():
    spectrum = hydrolysate(f"[phosphate]-{SEQUENCE}")
    result = read(spectrum, template=SEQUENCE.replace("CAAG", "CAUG"))
    assert [(d.position, d.expected, d.found) for d in result.differences] == [(9, "U", "A")]
    assert result.contigs[0].proforma == f"[+79.966331]-{SEQUENCE}"
    assert read(spectrum, template=SEQUENCE[::-1]).status == "failed"
    with pytest.raises(InputError, match="no monomer of rna"):
        read(spectrum, template="MQIFVK")


def test_the_report_draws_both_ladders(tmp_path):
    experiment = msrecon.simulate(SEQUENCE, seed=1, instrument=TOF, chemistry=CHEMISTRY)
    evidence = msrecon.assign_peaks(experiment.data, experiment.result, experiment.settings)
    assert set(evidence.ion) == {"5'", "3'"}
    assert evidence.support(0)[1:-1].min() >= 2
    msrecon.write_report(tmp_path / "page.html", experiment)
    page = (tmp_path / "page.html").read_text()
    assert "pseudouridine" in page and "I from L" not in page


def test_only_the_adducts_of_taller_peaks_are_left_out():
    sodium = dict(RNA.adducts)["Na"]
    spectrum = Spectrum([1000, 1000 + sodium, 2000, 2000 + sodium], [5, 1, 1, 5])
    kept = without_adducts(spectrum, MassError(ppm=1), end_pieces(RNA)).masses
    assert kept.tolist() == [1000, 2000, 2000 + sodium]


def test_inner_pieces_tell_the_order_of_two_bases():
    before = np.cumsum([RNA.masses[base] for base in SEQUENCE])
    masses = np.unique(np.abs(np.subtract.outer(before, before))) + RNA.piece_da
    model = LadderModel.vague(end_pieces(RNA), MassError(ppm=1), (0, 1e4), before[-1] + 18.0106)
    swapped = before[1] + RNA.masses["A"]  # GAA for GAU
    inner = InnerPieces(model, masses, np.delete(before[:-1], 2))
    right, wrong = inner.evidence(np.array([before[2], swapped]))
    assert right > 5 and wrong < 0


@pytest.mark.filterwarnings("ignore::msrecon.InputWarning")
def test_the_measured_lists(public_data):
    for name, spectrum, [chain, *_] in measured_lists(public_data / "measured"):
        result = read(spectrum)
        assert result.directed
        if "trna" in name:
            assert msrecon.score(result, chain).recall >= 0.8
        else:
            assert [one.proforma or one.sequence for one in result.contigs] == [chain.proforma]


def test_a_chain_whose_own_mass_is_not_listed_is_not_called_whole():
    spectrum = hydrolysate(SEQUENCE)
    mass_da = msrecon.parse_protein(SEQUENCE, polymer=RNA).mass
    pieces = spectrum.subset(spectrum.masses < mass_da - 100)
    assert not any(contig.whole for contig in read(pieces).contigs)
    [contig] = read(pieces, intact_mass=mass_da).contigs
    assert (contig.sequence, contig.whole) == (SEQUENCE, True)


def test_a_run_of_one_base_is_not_lengthened():
    for seed in range(4):
        result = read(Spectrum(hydrolysate("AAAAA", seed=seed).masses))
        assert result.sequences in ((), ("AAAAA",))


LET_7A, MIR_122 = "UGAGGUAGUAGGUUGUAUAGUU", "UGGAGUGUGACAAUGGUGUUUG"


def on_oligo_tof(text, seed):
    chain = msrecon.parse_protein(text, polymer=RNA)
    return msrecon.simulate_spectrum(chain, p=1 / len(text), seed=seed, instrument="oligo-tof")


@pytest.mark.parametrize("seed", [6, 56])
def test_a_free_nucleotide_does_not_decide_the_first_base(seed):
    spectrum = on_oligo_tof(LET_7A, seed)
    assert spectrum.masses[0] == pytest.approx(RNA.masses["G"] + RNA.piece_da, abs=0.01)
    result = read(spectrum)
    [contig] = result.contigs
    assert result.sequences in ((), (LET_7A,))
    assert contig.sequence in LET_7A or max(contig.confidence[:2]) < 0.95


def test_a_tall_end_piece_is_no_isoform():
    assert read(on_oligo_tof(LET_7A, 2)).sequences == (LET_7A,)


def test_an_end_piece_does_not_stand_in_for_a_molecule_whose_peak_is_lost():
    assert read(on_oligo_tof(MIR_122, 11)).contigs[0].sequence == MIR_122
