import numpy as np
import pytest
from pyteomics import parser

from msrecon import Cleavage, InputError, simulate_fragments
from msrecon.model.fields import presets
from tests.proteins import random_protein

PROTEIN = random_protein(2000, 1)
RULES = {name: keys["rule"] for name, keys in presets("cleavage").items() if "rule" in keys}


def sites(cleavage):
    return set(np.flatnonzero(cleavage.bond_strengths(PROTEIN) == 1) + 1)


@pytest.mark.parametrize("name", RULES)
def test_the_sites_are_those_of_pyteomics(name):
    rule = (parser.expasy_rules | parser.psims_rules)[RULES[name]]
    theirs = {start for start, _ in parser.xcleave(PROTEIN, rule, regex=True)} - {0, len(PROTEIN)}
    ours = sites(Cleavage.preset(name))
    if name == "thermolysin":  # its rule also looks at the residue after next
        ours = {site for site in ours if PROTEIN[site + 1 : site + 2] not in ("P", "")}
    assert ours == theirs


def test_missed_cleavages_and_unspecific_cuts_are_as_frequent_as_stated():
    keys = {"missed_cleavages": 0.3, "unspecific_cuts": 0.01, "site_scatter": 0}
    trypsin = Cleavage.from_mapping({"preset": "trypsin", **keys})
    pieces = simulate_fragments("AAKGGRP", p=trypsin.usual_p(7), seed=1, cleavage=trypsin)
    cut = np.bincount(pieces.ends, pieces.counts)[1:-1] / 1e12
    rare = 1 - 0.3**0.01
    np.testing.assert_allclose(cut, [rare, rare, 0.7, rare, rare, rare], rtol=1e-4)


def test_a_table_beside_a_rule_changes_single_residues():
    tuned = Cleavage.from_mapping({"preset": "trypsin", "after": {"r": 2}})
    assert tuned.bond_strengths("KRAG").tolist() == [1, 2, 0.002]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rule": "trypsine"}, "unknown rule 'trypsine': did you mean 'trypsin'"),
        ({"rule": "caspase 3"}, "write the tables after and before instead"),
        ({"rule": "Formic acid"}, "write the tables after and before instead"),
        ({"rule": "CNBr"}, "a rule needs missed_cleavages"),
        ({"unspecific_cuts": 0.1}, "goes with a rule"),
        ({"preset": "pepsin", "ions": ["b"]}, "a ladder, which has no missed_cleavages"),
        ({"missed_cleavages": 2}, "missed_cleavages must be between 0 and 1"),
    ],
)
def test_messages(keys, message):
    with pytest.raises(InputError, match=message):
        Cleavage.from_mapping(keys)
