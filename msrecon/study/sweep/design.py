"""A sweep: its grid of settings and its numbered trials."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_SWEEP_SETTINGS, MAX_SWEEP_TRIALS
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.study.sweep.seeds import derive_seed
from msrecon.study.sweep.subjects import Named, Source
from msrecon.study.sweep.trial import Conditions, Trial, non_default


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Every combination of some settings, each tried `replicates` times on each subject.

    Attributes
    ----------
    mass_error_ppm
        Values that replace each instrument's own error. Empty to keep that.
    seed
        None until one is drawn, or taken from the folder that is resumed.
    per_protein
        Report a rate for each protein, and not one for all. It changes no trial.
    """

    source: Source
    p: tuple[float, ...]
    molecules: tuple[float, ...]
    instrument: tuple[Instrument, ...]
    mass_error_ppm: tuple[float, ...]
    cleavage: tuple[Cleavage, ...]
    method: tuple[str, ...]
    known_compositions: bool
    replicates: int
    time_limit_s: float
    seed: int | None
    per_protein: bool

    def __post_init__(self) -> None:
        rows = self._setting_count * (len(self.source) if self.per_subject else 1)
        for count, limit, what in (
            (rows, MAX_SWEEP_SETTINGS, "settings"),
            (self.trial_count, MAX_SWEEP_TRIALS, "trials"),
        ):
            if count > limit:
                raise LimitError(f"the grid has {count:,} {what}; the limit is {limit:,}")
        if self.known_compositions:
            self._check_no_mass_step()

    def _check_no_mass_step(self) -> None:
        clashes = {
            "an instrument": not all(one.is_perfect for one in self.instrument),
            "a mass error": any(self.mass_error_ppm),
            "the method assemble": "assemble" in self.method,
            "a modified protein": any(
                isinstance(one, Named) and one.protein.is_modified for one in self.source.members
            ),
            "a ladder cleavage": any(one.is_ladder for one in self.cleavage),
        }
        for what, present in clashes.items():
            if present:
                raise InputError(f"known compositions skip the masses, which {what} needs")

    @property
    def per_subject(self) -> bool:
        """Whether each protein, or each length of random string, has rates of its own."""
        return self.per_protein or self.source.is_random

    @property
    def _setting_count(self) -> int:
        axes = (self.p, self.molecules, self.instrument, self.cleavage, self.method)
        return math.prod(map(len, axes)) * max(len(self.mass_error_ppm), 1)

    @property
    def trial_count(self) -> int:
        """Trials in all."""
        return self._setting_count * len(self.source) * self.replicates

    def describe(self) -> dict[str, Any]:
        """Everything that decides the trials. Sweeps are the same if this is."""
        return {
            **self.source.description,
            "p": list(self.p),
            "molecules": [amount if amount < math.inf else "inf" for amount in self.molecules],
            "instrument": [{"name": one.name, **non_default(one)} for one in self.instrument],
            "mass_error_ppm": list(self.mass_error_ppm),
            "cleavage": [{"name": one.name, **non_default(one)} for one in self.cleavage],
            "method": list(self.method),
            "known_compositions": self.known_compositions,
            "replicates": self.replicates,
            "time_limit_s": self.time_limit_s,
            "seed": self.seed,
        }

    def trials(self, numbers: Iterable[int]) -> Iterator[Trial]:
        """The trials with these numbers, made one at a time.

        Methods change fastest, so that a worker simulates their shared spectrum once. Replicates
        change slowest, so that the pace of the first trials foretells that of the rest. Stored
        folders rely on this order.
        """
        if self.seed is None:
            raise InputError("a sweep needs a seed before it has trials")
        subjects, grid = self.source.choose(self.seed), self._grid()
        drawn_for = None
        for number in numbers:
            rest, method = divmod(number, len(self.method))
            rest, setting = divmod(rest, len(grid))
            replicate, index = divmod(rest, len(subjects))
            subject, conditions = subjects[index], grid[setting]
            if drawn_for != rest:
                drawn_for, truth = rest, subject.draw(self.seed, replicate)
            yield Trial(
                number=number,
                name=subject.name,
                truth=truth,
                replicate=replicate,
                seed=derive_seed(self.seed, subject.identity, conditions.identity, replicate),
                conditions=conditions,
                method=self.method[method],
                time_limit_s=self.time_limit_s,
            )

    def _grid(self) -> list[Conditions]:
        instruments = [
            replace(instrument, error_ppm=error_ppm)
            for instrument in self.instrument
            for error_ppm in self.mass_error_ppm or [instrument.error_ppm]
        ]
        return [
            Conditions(p, molecules, instrument, cleavage, self.known_compositions)
            for cleavage, instrument, molecules, p in product(
                self.cleavage, instruments, self.molecules, self.p
            )
        ]
