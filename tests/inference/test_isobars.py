import pytest

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.protein import parse_protein
from msrecon.inference.evidence import assign_peaks
from msrecon.inference.isobars import isobars
from msrecon.inference.settings import Settings
from msrecon.model.instrument import Instrument
from msrecon.model.result import Contig, Reconstruction
from msrecon.simulation.experiment import simulate_spectrum

TRUTH, READ = "MKGGTWSLDQPF", "MKNWTSLDQPF"


def written(text, **place):
    sequence = parse_protein(text).sequence
    contig = Contig(sequence, (1.0,) * len(sequence), text, **place)
    estimates = {"mass_offset_ppm": 30.0}
    return Reconstruction(
        status="partial", method="assemble", contigs=(contig,), estimates=estimates
    )


def plainly_explained(spectrum, result, settings):
    return set(assign_peaks(spectrum, result, settings).to_table().filter(form="")["mass"])


@pytest.mark.parametrize("cleavage", ["uniform", "acid", "ethcd"])
def test_the_counts_are_those_of_matching_each_other_reading_afresh(cleavage):
    instrument = Instrument(error_ppm=1.0, offset_ppm=30.0)
    spectrum = simulate_spectrum(TRUTH, p=0.1, seed=1, cleavage=cleavage, instrument=instrument)
    settings = Settings(cleavage=cleavage, intact_mass=parse_protein(TRUTH).mass)
    result = written(READ, offset_da=0.0)
    [found] = isobars(assign_peaks(spectrum, result, settings), result, settings)
    own = plainly_explained(spectrum, result, settings)
    for one in found:
        rival = written(READ[: one.start] + one.word + READ[one.end :], offset_da=0.0)
        other = plainly_explained(spectrum, rival, settings)
        assert (one.lost, one.gained) == (len(own - other), len(other - own)), one
    best = sorted(found, key=lambda one: one.lost - one.gained)[:2]
    assert {(one.start, one.word) for one in best} == {(2, "GG"), (3, "TW")}
    assert {one.word for one in found if (one.start, one.end) == (5, 7)} == {"LS", "TV", "VT"}


def test_modifications_move_with_their_residues_and_i_is_no_rival_of_l():
    result = written("GGIM[+15.994915]")
    settings = Settings(chemistry=Chemistry(fixed=["C+57.021464"]))
    evidence = assign_peaks(simulate_spectrum("GGK", p=0.5, seed=1), result, settings)
    [found] = isobars(evidence, result, settings)
    words = {(one.start, one.word) for one in found}
    assert {(0, "N"), (1, "LG"), (1, "AV"), (2, "M[+15.994915]L")} <= words
    assert not {(1, "GL"), (2, "L")} & words
