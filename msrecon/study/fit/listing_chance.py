"""The simulator's chance that a mass is listed, as a function of what is to be fitted.

A species' expected log signal is the sum of the terms that the simulator multiplies: both end bonds
cut, the bonds between them uncut, its share of its piece's forms, and the response to its length
and region. Isomers add their signals. A run keeps the masses that pass a threshold after normal
noise with the deviation ``intensity_scatter``. With the margin m, which is the log signal less that
threshold in units of that deviation,

    q = (1 - lost_share) Phi(m).

This is a probit regression with a random effect for each bond and each residue. The effects are
held in units of the deviation too, which keeps their likeliest values from dragging it to zero.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.protein import Protein
from msrecon.inference.peaks.matching import ranges
from msrecon.model.cleavage import Cleavage
from msrecon.simulation.peaks import SAME_MASS_DA
from msrecon.study.fit.species import Species

Values = Mapping[str, Floats]
"""The parameters, by the names of `Detection.priors`."""

RANDOM = ("after", "before", "bond", "region", "bend")
"""The groups whose deviation is estimated from the data."""

SINGLES = ("scatter", "deamidation", "oxidation", "lost", "level")
WEAKEST_BOND = 1e-4  # stands in for a stated strength of zero, which the data may overrule

_KNOT_RATIO = 1.35  # between the lengths at which the response is given
_LOG_HAZARDS = (-30.0, 4.0)  # beyond these a bond is never or always cut


@dataclass(frozen=True)
class Prior:
    """Independent normal priors on a group of parameters."""

    size: int
    mean: float
    deviation: float


class ListingChance:
    """The margins of a reference's masses.

    Attributes
    ----------
    masses, mass_of
        The distinct masses of the species, and the index among them of each species.
    centres
        For ``after`` and ``before``, the weight of each letter in the mean that is taken as 1.
    priors
        ``hazard`` is ln(-ln(1 - p)), ``sharpness`` the power on the stated preferences, ``curve`` a
        parabola in the log length and ``bend`` each knot's departure from it. ``scatter`` is a
        logarithm, the three shares are log odds, and ``level`` is the log intensity at threshold.
    """

    def __init__(
        self, chains: Sequence[Protein], species: Species, cleavage: Cleavage, p: float | None
    ) -> None:
        self.species, self.polymer = species, chains[0].polymer
        letters = list(self.polymer.masses)
        is_new = np.diff(species.masses, prepend=0) > SAME_MASS_DA
        self._firsts, self.mass_of = np.flatnonzero(is_new), np.cumsum(is_new) - 1
        self.masses = species.masses[self._firsts]
        self._is_bond = np.concatenate([np.r_[0, np.ones(len(c) - 1), 0] for c in chains]) > 0
        strengths = [np.r_[1, cleavage.bond_strengths(c), 1] for c in chains]
        self._stated = np.log(np.concatenate(strengths).clip(WEAKEST_BOND))
        padded = np.array(list("".join(f"-{chain.sequence}" for chain in chains) + "-"))
        holds = (padded[:, None] == np.array(letters)).astype(np.float64)
        # Preferences are measured from their mean over a protease's sites, or else over all bonds,
        # so that p stays the chance for a typical one of those.
        sites = self._is_bond & (self._stated >= 0)
        usual = sites if cleavage.is_protease and sites.any() else self._is_bond
        self.centres = {"after": holds[:-1][usual].mean(0), "before": holds[1:][usual].mean(0)}
        self._after = holds[:-1] - self.centres["after"]
        self._before = holds[1:] - self.centres["before"]

        lengths = species.lengths
        shortest, longest = int(lengths.min()), int(lengths.max()) + 1
        count = math.ceil(math.log(longest / shortest, _KNOT_RATIO)) + 1
        self.knots = np.unique(np.geomspace(shortest, longest, count).round().astype(np.int64))
        places = np.interp(np.log(lengths), np.log(self.knots), np.arange(len(self.knots)))
        self._knot, self._beyond = places.astype(np.int64), places % 1
        self._parabola = np.vander(np.log(self.knots / np.median(lengths)), 3)
        self._ways: Floats = np.sum(
            [
                np.log(special.binom(sites, changed))
                for sites, changed in _reactions(species).values()
            ],
            axis=0,
        )

        rare = float(special.logit(0.05))
        usual_p = cleavage.usual_p(max(map(len, chains)), self.polymer)
        hazard = math.log(-math.log1p(-min(p or usual_p, 0.999)))
        boundaries = len(self._is_bond)
        self._blocks = np.cumsum([*[boundaries] * 3, len(self.knots), len(chains)])
        # Wide enough for any protocol: each admits a factor of five or more within two deviations.
        self.priors = {
            "hazard": Prior(1, hazard, 1e-4 if p else 1.0),
            "sharpness": Prior(1, 1.0, 0.5),
            "after": Prior(len(letters), 0.0, 0.5),
            "before": Prior(len(letters), 0.0, 0.5),
            "bond": Prior(boundaries, 0.0, 0.5),
            "region": Prior(boundaries, 0.0, 0.5),
            "curve": Prior(3, 0.0, 100.0),
            "bend": Prior(len(self.knots), 0.0, 0.5),
            "chain": Prior(len(chains), 0.0, 3.0),
            "scatter": Prior(1, 0.0, 0.5),
            "deamidation": Prior(1, rare, 3.0),
            "oxidation": Prior(1, rare, 3.0),
            "lost": Prior(1, rare, 1.5),
            "level": Prior(1, 0.0, 100.0),
        }

    def margins(self, values: Values) -> Floats:
        """The margin of each distinct mass."""
        scatter, own = np.exp(values["scatter"]), self._own_margins(values)
        top = np.maximum.reduceat(own, self._firsts)
        sums = np.add.reduceat(np.exp(scatter * (own - top[self.mass_of])), self._firsts)
        margins: Floats = top + np.log(sums) / scatter
        return margins

    def shares(self, values: Values, margins: Floats) -> Floats:
        """Each species' share of the signal at its mass."""
        below = self._own_margins(values) - margins[self.mass_of]
        shares: Floats = np.exp(np.exp(values["scatter"]) * below)
        return shares

    def _own_margins(self, values: Values) -> Floats:
        species, response = self.species, self.response(values)
        regions = np.cumsum(values["region"])
        margins: Floats = (
            self._abundance(values, species, self._ways) / np.exp(values["scatter"])
            + (regions[species.ends] - regions[species.starts]) / np.sqrt(species.lengths)
            + response[self._knot] * (1 - self._beyond)
            + response[self._knot + 1] * self._beyond
            + values["chain"][species.chains]
        )
        return margins

    def response(self, values: Values) -> Floats:
        """The response at each knot less the threshold, in units of the deviation."""
        response: Floats = self._parabola @ values["curve"] + values["bend"]
        return response

    def slopes(self, values: Values, margins: Floats, masses: Ints) -> sparse.csr_array:
        """The derivatives of the margins of these masses, a row each.

        A species touches many bonds and residues, but only two running sums of each. So the
        columns are those sums, and `to_parameters` goes on from them.
        """
        limits = np.r_[self._firsts, len(self.species)]
        owners, rows = ranges(limits[masses], limits[masses + 1])
        species, shares = self.species.select(rows), self.shares(values, margins)[rows]
        size, starts, ends = len(self._is_bond), species.starts, species.ends
        *_, first_knot, first_chain, first_single = self._blocks
        scatter, root = np.exp(values["scatter"]), 1 / np.sqrt(species.lengths)
        abundance = self._abundance(values, species, self._ways[rows])
        columns: list[tuple[Ints | int, Floats | float]] = [
            (starts, 1.0),
            (ends, 1.0),
            (size + starts, 1.0),
            (size + ends - 1, -1.0),
            (2 * size + starts, -root),
            (2 * size + ends, root),
            (first_knot + self._knot[rows], 1 - self._beyond[rows]),
            (first_knot + self._knot[rows] + 1, self._beyond[rows]),
            (first_chain + species.chains, 1.0),
            (first_single, (np.log(shares.clip(1e-300)) - abundance) / scatter),
        ]
        for name, (sites, changed) in _reactions(species).items():
            surplus = changed - sites * special.expit(values[name])
            columns.append((first_single + SINGLES.index(name), surplus / scatter))
        pooling = sparse.csr_array((shares, (owners, np.arange(len(rows)))))
        return pooling @ _matrix(columns, len(rows), first_single + len(SINGLES))

    def to_parameters(self, values: Values, by_sum: Floats) -> Floats:
        """From a row for each column of `slopes` to a row for each parameter, by the chain rule."""
        cuts, spans, regions, knots, chains, singles = np.split(by_sum, self._blocks)
        hazards, by_cut = self._hazards(values), self._by_cut(values)
        bonds = by_cut[:, None] * cuts + hazards[:, None] * _sums_onward(spans)
        rows: Floats = self._by_bond(values) @ bonds
        direct = np.vstack(
            [_sums_onward(regions), self._parabola.T @ knots, knots, chains, singles]
        )
        rows[-len(direct) :] += direct
        return rows

    def leverage_slope(self, values: Values, half: Floats, covariance: Floats) -> Floats:
        """The gradient of half the log determinant of the information, through the bonds' hazards.

        `half` is the information with a row for each column of `slopes`.
        """
        cuts, spans, *_ = np.split(half, self._blocks)
        hazards, by_cut, by_bond = (
            self._hazards(values),
            self._by_cut(values),
            self._by_bond(values),
        )
        bending = by_cut * (1 - hazards - by_cut)
        changes = bending[:, None] * cuts + hazards[:, None] * _sums_onward(spans)
        each = np.einsum("ij,ij->i", changes, by_bond.T @ covariance)
        slope: Floats = np.exp(values["scatter"]) * (by_bond @ each)
        return slope

    def _by_cut(self, values: Values) -> Floats:
        """The derivative of the log chance of a cut by the log hazard."""
        hazards = self._hazards(values)
        return np.divide(hazards, np.expm1(hazards), np.zeros(len(hazards)), where=self._is_bond)

    def _by_bond(self, values: Values) -> sparse.csr_array:
        """The derivatives of the log hazards, over the scatter: a row for each parameter."""
        size, scatter = len(self._is_bond), np.exp(values["scatter"])
        rows = {
            "hazard": np.ones((1, size)) / scatter,
            "sharpness": self._stated[None] / scatter,
            "after": self._after.T,
            "before": self._before.T,
            "bond": sparse.eye_array(size),
            "scatter": self._departures(values)[None],
        }
        blocks = (rows.get(name, (prior.size, size)) for name, prior in self.priors.items())
        return sparse.vstack([sparse.csr_array(block) for block in blocks], "csr")

    def _departures(self, values: Values) -> Floats:
        """How far each bond's log strength lies from the stated one."""
        by_residue = self._after @ values["after"] + self._before @ values["before"]
        departures: Floats = by_residue + values["bond"]
        return departures

    def _hazards(self, values: Values) -> Floats:
        """Minus the log of the chance that each bond stays whole; zero at a terminus."""
        stated = values["hazard"] + values["sharpness"] * self._stated
        logs = stated + np.exp(values["scatter"]) * self._departures(values)
        return np.where(self._is_bond, np.exp(logs.clip(*_LOG_HAZARDS)), 0.0)

    def _abundance(self, values: Values, species: Species, ways: Floats) -> Floats:
        """The log of the copies expected per molecule."""
        hazards = self._hazards(values)
        cut = np.log(np.where(self._is_bond, -np.expm1(-hazards), 1.0))
        spanned = np.cumsum(hazards)
        logs: Floats = (cut + spanned)[species.starts] + (cut + hazards - spanned)[species.ends]
        for name, (sites, changed) in _reactions(species).items():
            logs += changed * values[name] + sites * special.log_expit(-values[name])
        return logs + ways


def chained(slopes: sparse.csr_array, factors: Floats, **singles: Floats) -> sparse.csr_array:
    """The slopes of a function of the margin, which may also depend on some of `SINGLES`."""
    rows, width = slopes.shape
    direct = [(width - len(SINGLES) + SINGLES.index(k), v) for k, v in singles.items()]
    return sparse.diags_array(factors) @ slopes + _matrix(direct, rows, width)


def _reactions(species: Species) -> dict[str, tuple[Ints, Ints]]:
    return {
        "deamidation": (species.amides, species.deamidated),
        "oxidation": (species.sulfides, species.oxidized),
    }


def _sums_onward(rows: Floats) -> Floats:
    return np.cumsum(rows[::-1], axis=0)[::-1]


def _matrix(
    columns: Sequence[tuple[Ints | int, Floats | float]], rows: int, width: int
) -> sparse.csr_array:
    """A matrix from pairs that give each row a column and a value."""
    places, values = (
        np.column_stack([np.broadcast_to(pair[side], rows) for pair in columns]).ravel()
        for side in (0, 1)
    )
    starts = np.arange(rows + 1) * len(columns)
    return sparse.csr_array((values, places, starts), shape=(rows, width))
