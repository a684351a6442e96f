"""The cleavage rules of pyteomics, as preferences for the residues on either side of a bond."""

from __future__ import annotations

import re
from itertools import product

from msrecon.chemistry.masses import RESIDUE_MASSES
from msrecon.errors import InputError
from msrecon.model.fields import choice

_FLANK = "GGGG"  # no rule names glycine as an obstacle


def rule_preferences(rule: object, unspecific: float) -> dict[str, dict[str, float]]:
    """The tables ``after`` and ``before``: 1 for what the rule allows, else `unspecific`.

    A bond is judged between glycines, so exceptions that look further along the chain are left out.

    >>> tables = rule_preferences("Trypsin", 0.01)
    >>> tables["after"]["K"], tables["after"]["A"], tables["before"]["P"]
    (1.0, 0.01, 0.01)
    """
    from pyteomics import parser

    known = {k.lower(): v for k, v in (parser.expasy_rules | parser.psims_rules).items()}
    pattern = re.compile(known[choice(rule, "rule", known)])
    sites = {
        (left, right)
        for left, right in product(RESIDUE_MASSES, repeat=2)
        for match in pattern.finditer(_FLANK + left + right + _FLANK)
        if match.end() == len(_FLANK) + 1
    }
    after, before = {left for left, _ in sites}, {right for _, right in sites}
    if not sites or len(sites) < len(after) * len(before):
        raise InputError(
            f"the rule {rule!r} is no preference for the residue before a bond times one for the "
            "residue after it: write the tables after and before instead"
        )
    return {
        side: {letter: 1.0 if letter in allowed else unspecific for letter in RESIDUE_MASSES}
        for side, allowed in (("after", after), ("before", before))
    }
