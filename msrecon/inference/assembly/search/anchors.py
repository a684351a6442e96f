"""Which peaks to start a chain from."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.likelihood import free_ratios
from msrecon.inference.assembly.model.tabulate import decoy_ratios

_USUAL_DA = 1900.0
_SMALL_PEPTIDE_DA = 2500.0
_HEAVIER, _CROWDED = np.array([1, 1.6, 2.5, 4, 6]), 0.15
_MOST_RANKED = 500


def anchors(ledger: Ledger) -> Iterator[float]:
    """Unexplained peaks, the most promising first, light and heavy in turn.

    A light one is quick to read. A heavy one holds a larger lattice of pieces, which it takes
    where few are seen.
    """
    masses = ledger.tables.peaks["mass"][:-1]
    free = masses[~ledger.covered()]
    if len(free) and free[-1] < _SMALL_PEPTIDE_DA:
        yield float(free[-1])
    middle = _telling_mass(ledger, masses)
    edges = np.searchsorted(free, np.array([0.6, 1, 1.5]) * middle, "right")
    pools = (_ranked(ledger, pool) for pool in np.split(free, edges)[1:3])
    yield from (mass for pair in zip_longest(*pools) for mass in pair if mass is not None)


def _telling_mass(ledger: Ledger, masses: Floats) -> float:
    """A long protein has a piece for nearly every light formula, and then only heavy ones tell."""
    usual = max(_USUAL_DA, 2.2 * masses[0] + 500)
    options = np.minimum(usual * _HEAVIER, masses[int(0.85 * len(masses))])
    ratios = decoy_ratios(ledger.tables, ledger.letters.common_masses, 0.5 * options, options)
    return float(options[np.argmax((ratios > 0.5).mean(axis=1) < _CROWDED)])


def _ranked(ledger: Ledger, pool: Floats) -> list[float]:
    """By how well peaks show the piece less its first residue, less its last, and less both."""
    pool, steps = pool[:: len(pool) // _MOST_RANKED + 1], ledger.letters.common_masses
    one, both = (
        0.65 + 0.35 * np.minimum(free_ratios(ledger.tables, shorter), 30)
        for shorter in (pool[:, None] - steps, pool[:, None, None] - steps[:, None] - steps)
    )
    scores = np.einsum("ai,aj,aij->a", one, one, both)
    return [float(mass) for mass in pool[np.argsort(-scores, kind="stable")]]
