"""The density of unexplained peaks, held to lists whose make-up is known."""

import numpy as np
import pytest

from msrecon import Spectrum
from msrecon.chemistry.masses import DEAMIDATION
from msrecon.inference.assembly.model.tables import CENTRAL_DENSITY, SCALE_PER_SIGMA
from msrecon.inference.peaks.matching import nearest_index
from tests.inference.assembly.builders import draft_of

PEAKS, PPM = 1500, 1.0


def density_beside_parents(share):
    """What is added at the deamidated forms that this share of some random masses is given."""
    rng = np.random.default_rng(1)
    plain = rng.uniform(800, 2400, PEAKS)
    forms = plain[: round(share * PEAKS)] + DEAMIDATION
    spectrum = Spectrum(np.sort(np.r_[plain, forms]))
    [run] = draft_of(spectrum, ppm=PPM, cleavage="acid").runs
    added = run.foreign[nearest_index(run.masses, forms)] - np.median(run.foreign)
    return np.median(added * SCALE_PER_SIGMA * 2**0.5 * run.error.sigma(forms) / CENTRAL_DENSITY)


@pytest.mark.parametrize("share", [0.1, 0.5])
def test_the_form_of_an_unread_piece_is_as_likely_as_such_forms_are_common(share):
    assert density_beside_parents(share) == pytest.approx(share / (1 + share), rel=0.15)
