"""N against D and Q against E, where most of the amides are deamidated."""

from dataclasses import replace

import numpy as np
import pytest

import msrecon
from msrecon import Cleavage, Instrument
from msrecon.chemistry.masses import DEAMIDATION
from msrecon.inference.assembly.model.matches import ratios
from msrecon.inference.assembly.model.monomers import LEVELS
from msrecon.inference.assembly.model.pieces import gains, list_pieces
from msrecon.inference.assembly.search.amides import amide_windows, settle_amides
from tests.inference.assembly.builders import draft_of
from tests.proteins import UBIQUITIN

AMYLOID = "DAEFRHDSGYEVHHQKLVFFAEDVGSNKGALLGLMVGGVVLA"


def drafted(text):
    cleavage = replace(Cleavage.preset("acid"), deamidation=0.7, site_scatter=0)
    instrument = Instrument(error_ppm=1.5, intensity_scatter=1, max_peaks=1500)
    spectrum = msrecon.simulate_spectrum(
        AMYLOID, p=0.1, seed=1, cleavage=cleavage, instrument=instrument
    )
    return draft_of(spectrum, ppm=1.5, cleavage="acid", chains=[text], refits=3)


@pytest.mark.parametrize(
    "wrong",
    [("GYEV", "GYQV"), ("HQK", "HEK"), ("EVHHQ", "QVHHE")],
    ids=["amide for acid", "acid for amide", "exchanged"],
)
def test_a_misread_residue_is_mended_although_the_forms_were_fitted_to_it(wrong):
    draft = drafted(AMYLOID.replace(*wrong))
    assert draft.alphabet.text(settle_amides(draft, draft.chains[0]).letters) == AMYLOID


def test_the_votes_are_those_of_the_unreacted_pieces_one_by_one():
    draft = drafted(AMYLOID.replace("EVHHQ", "QVHHE"))
    [chain], by_level = draft.chains, draft.runs[0].detection.by_form[0]
    pieces, priors = list_pieces(draft.tables, 0, chain), draft.alphabet.monomers["log_prior"]
    windows = amide_windows(draft, chain)
    assert {one.last - one.first for one in windows} >= {1, 5}
    for window in windows:
        [word], present = window.words, chain.letters[window.first : window.last]
        shifts = np.zeros(len(chain))
        shifts[window.first : window.last] = np.diff(draft.alphabet.masses[[present, word]], axis=0)
        expected = priors[word].sum() - priors[present].sum()
        for piece, gain in zip(pieces, gains(pieces), strict=True):
            level, shift = piece["kind"], shifts[piece["start"] : piece["end"]].sum()
            if level < LEVELS and shift > 0.5:
                expected -= gain
            elif level < LEVELS and shift < -0.5:
                odds = piece["odds"] * np.exp(
                    by_level[min(level + 1, LEVELS - 1)] - by_level[level]
                )
                [ratio] = ratios(draft.tables, 0, np.array([piece["mass"] - DEAMIDATION]))
                expected += np.log((1 + odds * ratio) / (1 + odds))
        assert window.best_gain == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(("protein", "seed"), [(AMYLOID, 3), (UBIQUITIN, 1)])
def test_the_fitted_hydrolysate_has_no_confident_error(protein, seed):
    run = msrecon.simulate(protein, lab="acid-hydrolysate", seed=seed)
    assert not run.score.false_claim
    assert run.score.recall > 0.9
    for contig, marks in zip(run.result.contigs, run.score.marks, strict=True):
        assert np.array(marks)[np.array(contig.confidence) >= 0.95].all()
