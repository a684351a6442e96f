"""Which pieces a run sees: a logistic regression with random effects for sites and residues.

Whether a piece was seen is not known for sure, so it counts by its posterior chance.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from msrecon._arrays import Bools, Floats, Ints, sum_by
from msrecon.inference.assembly.model.chain import REGION, STRENGTH, Chain
from msrecon.inference.assembly.model.monomers import Alphabet
from msrecon.inference.assembly.model.pieces import Pieces
from msrecon.inference.assembly.model.run_model import Detection
from msrecon.limits import MAX_ASSEMBLED_PIECE
from msrecon.model.cleavage import Cleavage

_STEPS = 2
_LARGEST_STEP = 1.5  # log odds: Newton's method overshoots beyond this on a logistic curve
_FAINTEST, _SUREST = -6.5, 5.3  # log odds of a length that is left out, and of the best: 1 in 200
_MOST_LONG = 15_000  # pieces beyond that length that are enough to fit its curve
_LONGEST_FOR_EFFECTS = 48  # longer pieces add little on single sites, at a cubic cost
_KNOTS, _CURVE_STEP = 30, 0.8  # of the length curve, and its expected change from knot to knot
_FORM_DOUBT = 1.0  # log odds by which a form may differ from what its stated share gives
_PROTEASE_SPREAD = 1.5  # log odds: about that of the preferences fitted to the shipped digests
_PROBES = 4  # random vectors that estimate the degrees of freedom


def expected_detection(masses: Floats, alphabet: Alphabet, cleavage: Cleavage) -> Detection:
    """With no chain known: lengths as the masses are spread, and at best half of them seen."""
    lengths = (masses - alphabet.end_groups_da) / alphabet.mean_da
    longest = min(int(masses[-1] / alphabet.masses.min()) + 1, MAX_ASSEMBLED_PIECE)
    at = np.arange(longest + 1.0)
    counts = np.bincount(np.rint(lengths).astype(np.int64).clip(0), minlength=len(at))[: len(at)]
    blur = np.exp(-0.5 * ((at[:, None] - at) / (0.7 + 0.1 * at)) ** 2)
    smooth = (blur / blur.sum(axis=0)) @ counts
    chance = (0.5 * smooth / smooth.max()).clip(1e-4)
    preferences = np.array(
        [_preferences(factors, alphabet) for factors in (cleavage.after, cleavage.before)]
    )
    is_even = not (preferences.any() or cleavage.site_scatter)
    by_length = np.log(chance / (1 - chance))
    return Detection(
        by_length=by_length,
        by_form=alphabet.form_log_odds,
        preferences=preferences,
        site_spread=0.6 if is_even else 1.1,
        region_spread=0.6 if is_even else 1.4,
        preference_spread=_PROTEASE_SPREAD * cleavage.is_protease,
    )


def within_reach(detection: Detection, longest: float) -> Detection:
    """Without the lengths that are too heavy or too faint to be seen."""
    last = min(int(np.flatnonzero(detection.by_length > _FAINTEST).max(initial=1)), int(longest))
    return replace(detection, by_length=detection.by_length[: last + 1])


def _preferences(factors: Mapping[str, float], alphabet: Alphabet) -> Floats:
    """Log factors around their mean. L stands for I too, which is three fifths as common."""
    logs = {letter: np.log(max(factor, 1e-3)) for letter, factor in factors.items()}
    logs["L"] = (logs.get("L", 0.0) + 0.6 * logs.get("I", 0.0)) / 1.6
    values = np.array([logs.get(residue.letter, 0.0) for residue in alphabet.residues])
    return np.asarray(values - values @ alphabet.shares)


@dataclass(frozen=True)
class ChainSites:
    """The sites of several chains in a row: the chain of each, and its two monomers or -1."""

    chain: Ints
    neighbours: Ints

    @classmethod
    def of(cls, chains: Sequence[Chain], alphabet: Alphabet) -> ChainSites:
        """Row 0 of `neighbours` is on the N-terminal side, as each chain is thought to run."""
        words = [alphabet.monomers["parent"][chain.letters] for chain in chains]
        sides = [np.array([np.r_[-1, word], np.r_[word, -1]]) for word in words]
        rows = [both[::-1] if c.backward else both for both, c in zip(sides, chains, strict=True)]
        return cls(np.repeat(np.arange(len(chains)), [len(c) + 1 for c in chains]), np.hstack(rows))

    @property
    def is_inner(self) -> Bools:
        """Whether each site is a bond."""
        return np.asarray((self.neighbours >= 0).all(axis=0))

    def means(self, preferences: Floats) -> Floats:
        """The strength that each site is expected to have."""
        padded = np.c_[preferences, [0, 0]]
        return np.asarray(padded[0, self.neighbours[0]] + padded[1, self.neighbours[1]])


class DetectionFit:
    """The fit for one run. `detection` and `effects` hold the estimates so far."""

    def __init__(
        self, detection: Detection, expected: Detection, pieces: Pieces, effects: Floats
    ) -> None:
        known = len(detection.by_length)
        beyond = expected.by_length[known:] + (detection.by_length - expected.by_length[:known])[-1]
        self.detection = replace(
            detection, by_length=np.r_[detection.by_length, beyond.clip(max=_SUREST)]
        )
        self.effects, self._expected = effects.copy(), expected
        is_short = pieces["end"] - pieces["start"] <= _LONGEST_FOR_EFFECTS
        self._short = _Rows.of(pieces, is_short)
        self._pieces = _Rows.of(
            pieces, is_short | (pieces["start"] % (len(pieces) // _MOST_LONG + 1) == 0)
        )

    def fit(self, sites: ChainSites) -> None:
        """Improve each block of parameters in turn, a few times."""
        if self._misfit(np.zeros_like(self.effects)) < self._misfit(self.effects):
            self.effects[:] = 0  # those found while growing have run off after a poor length curve
        for _ in range(_STEPS):  # the effects must not take up what is common to all pieces
            for _ in range(2 * _STEPS):
                if self._fit_curves() < _LARGEST_STEP / 3:
                    break
            self._fit_effects(sites)
        self._fit_preferences(sites)

    def site_misfit(self, sites: ChainSites) -> Floats:
        """Minus the log likelihood of each site's strength, given its monomers.

        Stated preferences count where there are any. Those fitted to a chain that runs the wrong
        way are their mirror image, and would keep it so.
        """
        shown, precision = self._shown_strengths()
        known = self._expected if self._expected.preferences.any() else self.detection
        return np.asarray(0.5 * precision * (shown - sites.means(known.preferences)) ** 2)

    def _odds(self, rows: _Rows, effects: Floats) -> Floats:
        strength, region = effects[:, STRENGTH], effects[:, REGION]
        log_odds = self.detection.by_length[rows.length] + self.detection.by_form.flat[rows.kind]
        log_odds += strength[rows.start] + strength[rows.end]
        return np.asarray(np.exp(log_odds + (region[rows.end] - region[rows.start]) * rows.weight))

    def _misfit(self, effects: Floats) -> float:
        odds = self._odds(self._short, effects)
        return float(np.log((1 + odds) / (1 + odds * self._short.ratio)).sum())

    def _residuals(self, rows: _Rows) -> tuple[Floats, Floats]:
        """By piece: the chance that it was seen less the chance expected, and its information."""
        odds = self._odds(rows, self.effects)
        unseen = 1 / (1 + odds)
        floor = np.exp(-_SUREST)
        missed = np.maximum(1 / (1 + odds * rows.ratio), floor)
        information = np.maximum(unseen, floor) * (1 - unseen)
        return unseen - missed, information

    def _fit_curves(self) -> float:
        """The length curve departs from the expected one smoothly, and each form by a constant.

        Returns by how much the curve moved, on average over the pieces.
        """
        now, rows = self.detection, self._pieces
        size, kinds = len(now.by_length), now.by_form.size
        slope, information = (
            sum_by(rows.length * kinds + rows.kind, values, size * kinds).reshape(size, kinds)
            for values in self._residuals(rows)
        )
        knots = np.linspace(1, size**0.5, min(_KNOTS, size)) ** 2
        basis = np.array([np.interp(np.arange(size), knots, one) for one in np.eye(len(knots))])
        forms = np.eye(kinds)[1:]  # the plain piece with no reactive residue sets the scale
        is_possible = np.isfinite(now.by_form.ravel())
        form_changes = np.zeros(kinds)
        form_changes[is_possible] = (
            now.by_form.ravel()[is_possible] - self._expected.by_form.ravel()[is_possible]
        )
        changes = np.interp(knots, np.arange(size), now.by_length - self._expected.by_length)
        steps = np.diff(np.eye(len(knots)), axis=0) / _CURVE_STEP
        smoothness = steps.T @ steps + 1e-3 * np.eye(len(knots))
        mixed = basis @ information @ forms.T
        hessian = np.block(
            [
                [basis * information.sum(axis=1) @ basis.T + smoothness, mixed],
                [mixed.T, np.diag(forms @ information.sum(axis=0) + _FORM_DOUBT**-2)],
            ]
        )
        gradient = np.r_[
            basis @ slope.sum(axis=1) - smoothness @ changes,
            forms @ (slope.sum(axis=0) - form_changes / _FORM_DOUBT**2),
        ]
        step = np.linalg.solve(hessian, gradient).clip(-_LARGEST_STEP, _LARGEST_STEP)
        by_length = self._expected.by_length + (changes + step[: len(knots)]) @ basis
        by_form = now.by_form + (step[len(knots) :] @ forms).reshape(now.by_form.shape)
        self.detection = replace(now, by_length=by_length.clip(max=_SUREST), by_form=by_form)
        moved = np.abs(self.detection.by_length - now.by_length) * information.sum(axis=1)
        return float(moved.sum() / (information.sum() + 1))

    def _fit_effects(self, sites: ChainSites) -> None:
        """One Newton step on all effects at once, then their spreads by MacKay's rule.

        The unknowns alternate, a site's strength and then its region sum, so the system is banded.
        """
        now, rows, count = self.detection, self._short, len(self.effects)
        slope, information = self._residuals(rows)
        longest = int(rows.length.max(initial=1))
        cells = rows.length * count + rows.start
        spans = sum_by(cells, information, (longest + 1) * count).reshape(longest + 1, count)
        weights = np.arange(longest + 1).clip(1)[:, None] ** -0.5
        bands = np.zeros((2 * longest + 2, count, 2))
        bands[0::2, :, STRENGTH], bands[1::2, :, STRENGTH] = spans, spans * weights
        bands[0::2, :, REGION], bands[1:-1:2, :, REGION] = (
            -spans * weights**2,
            -(spans * weights)[1:],
        )

        def at_sites(values: Floats, sign: int = 1) -> Floats:
            return sum_by(rows.end, values, count) + sign * sum_by(rows.start, values, count)

        bands[0, :, STRENGTH] = at_sites(information)
        bands[1, :, STRENGTH] = at_sites(information * rows.weight, -1)
        bands[0, :, REGION] = at_sites(information * rows.weight**2)
        gradient = np.c_[at_sites(slope), at_sites(slope * rows.weight, -1)]

        # A terminus is in every molecule, so it may be far stronger than any bond.
        is_inner, is_linked = sites.is_inner, np.diff(sites.chain) == 0
        own = 1 / (now.site_spread**2 + ~is_inner)
        links, means = is_linked / now.region_spread**2, sites.means(now.preferences)
        bands[0, :, STRENGTH] += own
        bands[0, :, REGION] += np.r_[links, 0] + np.r_[0, links] + 1e-6
        bands[2, :-1, REGION] -= links
        gradient[:, STRENGTH] -= own * (self.effects[:, STRENGTH] - means)
        gradient[:, REGION] += np.diff(np.r_[0, links * np.diff(self.effects[:, REGION]), 0])

        probes = np.random.default_rng(0).choice([-1.0, 1.0], (count, _PROBES))
        sides = np.zeros((count, 2, 1 + 2 * _PROBES))
        sides[..., 0] = gradient
        on_sites, on_links = probes * is_inner[:, None], probes[1:] * is_linked[:, None]
        sides[:, STRENGTH, 1 : 1 + _PROBES] = on_sites / now.site_spread
        sides[:, REGION, 1 + _PROBES :] = (
            np.diff(on_links, axis=0, prepend=0, append=0) / now.region_spread
        )
        columns = sides.reshape(2 * count, -1)
        factor = cholesky_banded(bands.reshape(len(bands), -1), lower=True, check_finite=False)
        solved = cho_solve_banded((factor, True), columns, check_finite=False)
        step = solved[:, 0].reshape(count, 2)
        step[:, REGION] = np.cumsum(np.diff(step[:, REGION], prepend=0).clip(-3, 3))
        step[:, STRENGTH] = step[:, STRENGTH].clip(-_LARGEST_STEP, _LARGEST_STEP)
        self.effects += step

        from_prior = (columns * solved).sum(axis=0)[1:].reshape(2, _PROBES).mean(axis=1)
        strengths = (self.effects[:, STRENGTH] - means)[is_inner]
        regions = np.diff(self.effects[:, REGION])[is_linked]
        self.detection = replace(
            now,
            site_spread=_spread(strengths, from_prior[0], self._expected.site_spread),
            region_spread=_spread(regions, from_prior[1], self._expected.region_spread),
        )

    def _shown_strengths(self) -> tuple[Floats, Floats]:
        """What each site's pieces alone say of its strength, and how precisely of its mean."""
        rows, count = self._short, len(self.effects)
        slope, information = (
            sum_by(rows.start, values, count) + sum_by(rows.end, values, count)
            for values in self._residuals(rows)
        )
        information += 1e-3
        precision = 1 / (1 / information + self.detection.site_spread**2)
        return self.effects[:, STRENGTH] + slope / information, precision

    def _fit_preferences(self, sites: ChainSites) -> None:
        """Ridge regression on the two monomers, towards some multiple of the stated preferences."""
        shown, precision = self._shown_strengths()
        stated, size = self._expected.preferences.ravel(), self._expected.preferences.shape[1]
        design = np.hstack([np.eye(size + 1)[side, :size] for side in sites.neighbours])
        weighted = design.T * precision * sites.is_inner
        covariance = 0.25 * np.outer(stated, stated)
        spread = max(0.3 * self.detection.site_spread, self._expected.preference_spread)
        covariance += spread**2 * np.eye(2 * size)
        misses = shown - design @ stated
        misses -= np.average(misses, weights=precision)
        change = np.linalg.solve(weighted @ design + np.linalg.inv(covariance), weighted @ misses)
        self.detection = replace(self.detection, preferences=(stated + change).reshape(2, size))


@dataclass(frozen=True)
class _Rows:
    """The columns of some pieces, as arrays that are quick to index with."""

    start: Ints
    end: Ints
    length: Ints
    kind: Ints
    ratio: Floats
    weight: Floats

    @classmethod
    def of(cls, pieces: Pieces, chosen: Bools) -> _Rows:
        start, end, kind = (
            pieces[key][chosen].astype(np.int64) for key in ("start", "end", "kind")
        )
        ratio = pieces["ratio"][chosen].astype(np.float64)
        return cls(start, end, end - start, kind, ratio, 1 / np.sqrt(end - start))


def _spread(effects: Floats, from_prior: float, expected: float) -> float:
    """Their sum of squares, over the degrees of freedom that the peaks fix.

    The expected spread counts as one more. The furthest one in fifty are drawn in, or a misread
    site would widen the spread until it no longer stood out.
    """
    freedom, squares = max(len(effects) - from_prior, 0.0), np.sort(effects**2)
    squares = squares.clip(max=squares[: -1 - len(squares) // 50].max(initial=0))
    return float(np.sqrt((squares.sum() + expected**2) / (freedom + 1)))
