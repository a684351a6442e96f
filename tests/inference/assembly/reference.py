"""The likelihood of a word in plain Python, which the compiled kernels are held to."""

import math

import numpy as np
from scipy import stats

from msrecon.inference.assembly.model.matches import SHARED_WIDTH
from msrecon.inference.assembly.model.monomers import COUNT_BITS, LEVELS
from msrecon.inference.assembly.model.site_likelihood import UNCUT_CHANCE
from msrecon.inference.assembly.model.tables import SCALE_PER_SIGMA, WINDOW

ERROR = stats.t(7)


class Reference:
    """One run of a draft, with loads of its own. Effects are rows of strength and region sum."""

    def __init__(self, draft, index):
        self.alphabet, self.run = draft.alphabet, draft.runs[index]
        self.grid, self.row = draft.tables.strengths[index], draft.tables.runs[index]
        self.masses = self.run.error.corrected(self.run.masses)
        self.scales = SCALE_PER_SIGMA * self.run.error.sigma(self.run.masses)
        self.loads = np.zeros(len(self.masses))

    def forms(self, letters, effects, start, end, held=None):
        """The mass and the odds of each form of one piece, which may hold other monomers."""
        held = letters[start:end] if held is None else held
        detection, length = self.run.detection, end - start
        if length >= len(detection.by_length):
            return
        log_odds = detection.by_length[length] + effects[start][0] + effects[end][0]
        log_odds += (effects[end][1] - effects[start][1]) / math.sqrt(length)
        counts = [int(self.alphabet.monomers["counts"][letter]) for letter in held]
        for (shift, reaction), by_level in zip(self.alphabet.forms, detection.by_form, strict=True):
            level = min(sum(count >> COUNT_BITS * reaction & 1 for count in counts), LEVELS - 1)
            mass = self.alphabet.mass_of(held) + shift
            if self.row["low"] <= mass <= self.row["high"]:
                yield mass, math.exp(log_odds + by_level[level])

    def matches(self, mass):
        """The peaks near a mass: their places, their closeness and their likelihood ratios."""
        errors = (self.masses - mass) / self.scales
        near = np.flatnonzero(np.abs(errors) < WINDOW)
        density = ERROR.pdf(errors[near]) if len(near) else np.zeros(0)
        return near, density / ERROR.pdf(0), density / self.scales[near] / self.run.foreign[near]

    def ratio(self, mass):
        near, closeness, ratios = self.matches(mass)
        free = 1 / (1 + self.loads[near])
        return ratios @ free**2 + min(np.minimum(SHARED_WIDTH * closeness, 1) @ (1 - free), 1)

    def claim(self, mass, odds):
        near, _, ratios = self.matches(mass)
        self.loads[near] += odds * ratios / (1 + odds * (ratios.sum() - ratios))

    def lay(self, letters, effects, outside=None):
        """The loads of a chain, less those of the word between the two sites `outside`."""
        for end in range(len(letters) + 1):
            for start in range(end):
                if outside is None or end < outside[0] or start > outside[1]:
                    for form in self.forms(letters, effects, start, end):
                        self.claim(*form)

    def site_prior(self, mean, spread):
        spread = max(spread, (self.grid[2] - self.grid[1]) / 2)
        weights = stats.t.pdf(self.grid[1:], 5, mean, spread * 0.8**0.5)
        return np.r_[UNCUT_CHANCE, weights / weights.sum()]

    def spanning(self, letters, effects, first, last, word):
        """The log likelihood ratio of the pieces that span a part, with a word in its place."""
        total = 0.0
        for start in range(first):
            for end in range(last + 1, len(letters) + 1):
                held = np.r_[letters[start:first], word, letters[last:end]]
                for mass, odds in self.forms(letters, effects, start, end, held):
                    total += math.log((1 + odds * self.ratio(mass)) / (1 + odds))
                    self.claim(mass, odds)
        return total

    def word(self, letters, effects, first, last, backward):
        """The log likelihood ratio of the sites of a word, and their effects.

        The region sums of an inner word are given. At the end of a chain they are found too.
        """
        effects, total, length = np.array(effects), 0.0, len(letters)
        for site in range(first, last + 1):
            is_open = last == length and site > first
            effects[site] = 0, effects[site - is_open][1]
            left, right = self.run.detection.preferences[:: -1 if backward else 1]
            mean = sum(left[letters[max(site - 1, 0) : site]]) + sum(
                right[letters[site : site + 1]]
            )
            others = [*range(site), *range(last + 1, length + 1)]
            forms = [f for at in others for f in self.forms(letters, effects, *sorted((at, site)))]
            masses, odds = np.array(forms).reshape(-1, 2).T
            ratios = np.array([self.ratio(mass) for mass in masses])
            scaled = np.exp(self.grid)[:, None] * odds
            logs = np.log((1 + scaled * ratios) / (1 + scaled)).sum(axis=1)
            logs += np.log(
                self.site_prior(mean, self.row["open_spread" if is_open else "site_spread"])
            )
            total += np.logaddexp.reduce(logs)
            strength = np.average(self.grid, weights=np.exp(logs - logs.max()))
            for form in zip(masses, odds * math.exp(strength), strict=True):
                self.claim(*form)
            effects[site][0] = strength
            if is_open:
                own = (self.row["site_spread"] / self.row["open_spread"]) ** 2
                effects[site][0] = mean + own * (strength - mean)
                effects[site][1] += self.row["region_gain"] * (strength - mean)
        return total, effects[first : last + 1]
