import numpy as np
import pytest

from msrecon.chemistry.masses import WATER
from msrecon.inference.ladder.clusters import find_clusters
from msrecon.inference.ladder.model import LadderModel
from msrecon.inference.ladder.series import ion_mixes
from msrecon.inference.ladder.sites import propose_sites, site_evidence
from msrecon.inference.peaks.mass_error import MassError
from msrecon.model.spectrum import Spectrum

INTACT_DA, PAIRED_DA, LONE_DA = 9000.0, 3100.6, 2200.1
ERROR = MassError(ppm=2.0, da=0.001)


@pytest.fixture(scope="module")
def clusters_and_model():
    masses = [500.3, LONE_DA, PAIRED_DA - WATER, PAIRED_DA, INTACT_DA - PAIRED_DA, 8500.4]
    clusters = find_clusters(Spectrum(masses), ERROR, ion_mixes("by")[0])
    return clusters, LadderModel.vague(ion_mixes("by")[0], ERROR, (500.0, 8600.0), INTACT_DA)


def test_each_ion_adds_evidence_and_their_absence_takes_it_away(clusters_and_model):
    paired, lone, none = site_evidence(*clusters_and_model, np.array([PAIRED_DA, LONE_DA, 4000.0]))
    assert paired > lone + 5 > 5 > 0 > none


@pytest.mark.parametrize("site_da", [PAIRED_DA, LONE_DA, INTACT_DA - LONE_DA])
def test_a_weight_is_the_evidence_summed_over_the_mass_of_the_site(clusters_and_model, site_da):
    clusters, model = clusters_and_model
    sites = propose_sites(clusters, model, 50.0, 8900.0, breadth=20)
    grid = site_da + np.arange(-0.2, 0.2, 0.0002)
    ratio = np.exp(site_evidence(clusters, model, grid))
    some_ion = 1 - np.prod(1 - model.presence_at(np.array([site_da])) * model.mix.main)
    weight = sites.weight[np.abs(sites.mass_da - site_da).argmin()]
    # The kernel takes the sum of two Student errors for one, which is a little too sharp.
    assert weight == pytest.approx((ratio - ratio.min()).sum() * 0.0002 / some_ion, rel=0.35)
