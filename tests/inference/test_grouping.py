import numpy as np

from msrecon import Spectrum, group_by_precursor
from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.inference.grouping import ELUTION_SCANS

MASS = 9000.123


def scan(name, protein, mass=MASS, activation="cid"):
    """Half of the fragments of one of many proteins."""
    fragments = np.random.default_rng(protein).uniform(500, 8000, 80)
    rng = np.random.default_rng(list(name.encode()))
    masses = rng.choice(fragments, 40, replace=False) * (1 + rng.normal(0, 1e-6, 40))
    return Spectrum(masses, id=name, precursor_mass=mass, activation=activation)


def test_scans_join_by_precursor_and_fragments():
    run = [
        scan("a", 1),
        scan("other protein", 2),
        scan("isotope", 1, MASS - ISOTOPE_SPACING),
        scan("oxidized", 1, MASS + 15.995),
        scan("no precursor", 1, None),
        scan("etd", 3, activation="etd"),
    ]
    groups = {one.id: one for one in group_by_precursor(run)}
    assert groups.keys() == {"a + isotope + etd", "other protein", "oxidized", "no precursor"}
    pooled = groups["a + isotope + etd"]
    assert (pooled.precursor_mass, pooled.activation) == (MASS, "ethcd")
    assert pooled.recurrence.max() == 2


def test_a_group_is_given_out_once_it_has_eluted():
    others = (scan("x", 2, 5000.5 + 7 * k) for k in range(2 * ELUTION_SCANS))
    run = iter([scan("a", 1), scan("b", 1), *others])
    assert next(group_by_precursor(run)).id == "a + b"
    assert len(list(run)) == ELUTION_SCANS
