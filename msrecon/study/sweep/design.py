"""A sweep: its grid of settings and its numbered trials."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
from msrecon.chemistry.mixture import Mixture
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_SWEEP_SETTINGS, MAX_SWEEP_TRIALS
from msrecon.model.amounts import Amount, Weight, molecules_in
from msrecon.model.cleavage import Cleavage
from msrecon.model.instrument import Instrument
from msrecon.model.polymer_keys import SHIPPED, shipped_polymer
from msrecon.study.protocol import check_mixture
from msrecon.study.sweep.seeds import derive_seed, digest
from msrecon.study.sweep.subjects import Named, SubjectPool, weighed_da
from msrecon.study.sweep.trial import Conditions, Trial, non_default, sample_keys

EXTENSIBLE = ("p", "molecules", "mass_error_ppm", "method", "replicates")
"""The keys in which a sweep may differ from the one that its folder holds."""

KEY_COLUMNS = (
    "protein", "replicate", "method", "cleavage", "instrument", "mass_error_ppm", "molecules",
    "grams", "p",
)  # fmt: skip
"""The columns that say which trial a row is, as `Sweep.numbering` takes them."""


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Every combination of some settings, each tried `replicates` times on each subject.

    Attributes
    ----------
    mass_error_ppm
        Values that replace each instrument's own error. Empty to keep that.
    intact_mass
        What the reconstruction is told: nothing, each protein's own mass, or this number.
    seed
        None until one is drawn, or taken from the folder that is resumed.
    per_protein
        Report a rate for each protein, and not one for all. It changes no trial.
    """

    source: SubjectPool
    p: tuple[float, ...]
    molecules: tuple[Amount, ...]
    instrument: tuple[Instrument, ...]
    mass_error_ppm: tuple[float, ...]
    cleavage: tuple[Cleavage, ...]
    method: tuple[str, ...]
    known_compositions: bool
    replicates: int
    time_limit_s: float
    seed: int | None
    per_protein: bool
    chemistry: Chemistry = UNMODIFIED
    scans: int = 1
    intact_mass: bool | float = False

    def __post_init__(self) -> None:
        rows = self._setting_count * (len(self.source) if self.per_subject else 1)
        for count, limit, what in (
            (rows, MAX_SWEEP_SETTINGS, "settings"),
            (self.trial_count, MAX_SWEEP_TRIALS, "trials"),
        ):
            if count > limit:
                raise LimitError(f"the grid has {count:,} {what}; the limit is {limit:,}")
        for cleavage in self.cleavage:
            cleavage.check_polymer(self.chemistry.polymer)
        for mixture in self.source.mixtures:
            check_mixture(
                mixture, known_compositions=self.known_compositions, intact_mass=self.intact_mass
            )
        if self.known_compositions:
            self._check_no_mass_step()
        if not isinstance(self.intact_mass, bool) and not self.source.is_one_protein:
            raise InputError(
                "one intact mass cannot hold for several sequences: give --intact-mass with no "
                "number, and each trial is told its own"
            )
        if len({isinstance(amount, Weight) for amount in self.molecules}) > 1:
            raise InputError("with several sequences, give all amounts by weight or none of them")

    def _check_no_mass_step(self) -> None:
        clashes = {
            "an instrument": not all(one.is_perfect for one in self.instrument),
            "a mass error": any(self.mass_error_ppm),
            "the method assemble": "assemble" in self.method,
            "a modified chain": any(
                isinstance(one, Named)
                and isinstance(one.protein, Protein)
                and one.protein.is_modified
                for one in self.source.members
            ),
            "a modification": bool(self.chemistry.fixed or self.chemistry.variable),
            "an intact mass": bool(self.intact_mass),
            "more than one scan": self.scans > 1,
            "an amount by weight": any(isinstance(one, Weight) for one in self.molecules),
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
            "molecules": list(map(_as_json, self.molecules)),
            "instrument": [{"name": one.name, **non_default(one)} for one in self.instrument],
            "mass_error_ppm": list(self.mass_error_ppm),
            "cleavage": [{"name": one.name, **non_default(one)} for one in self.cleavage],
            "method": list(self.method),
            "known_compositions": self.known_compositions,
            "replicates": self.replicates,
            "time_limit_s": self.time_limit_s,
            "seed": self.seed,
            **_polymer_key(self.chemistry.polymer),
            **sample_keys(self.chemistry, self.scans),
            **({"intact_mass": self.intact_mass} if self.intact_mass else {}),
        }

    def trials(self, numbers: Iterable[int]) -> Iterator[Trial]:
        """The trials with these numbers, made one at a time.

        Methods change fastest, so that a worker simulates their shared spectrum once. Replicates
        change slowest, so that the pace of the first trials foretells that of the rest. Stored
        folders rely on this order.
        """
        seed = self._settled_seed()
        subjects, grid = self.source.choose(seed), self._grid()
        drawn_for = None
        for number in numbers:
            rest, method = divmod(number, len(self.method))
            rest, setting = divmod(rest, len(grid))
            replicate, index = divmod(rest, len(subjects))
            subject, conditions = subjects[index], grid[setting]
            if drawn_for != rest:
                drawn_for, truth = rest, subject.draw(seed, replicate)
            conditions = self._for(truth, conditions)
            yield Trial(
                number=number,
                name=subject.name,
                truth=truth,
                replicate=replicate,
                seed=derive_seed(seed, subject.identity, conditions.identity, replicate),
                conditions=conditions,
                method=self.method[method],
                time_limit_s=self.time_limit_s,
                intact_mass=self.intact_mass,
            )

    def numbering(self) -> Callable[..., int | None]:
        """From a row's `KEY_COLUMNS` to its number in this sweep, or None if it has none."""
        subjects = {one.name: i for i, one in enumerate(self.source.choose(self._settled_seed()))}
        grid: dict[tuple[Any, ...], int] = {
            (
                c.cleavage.name,
                c.instrument.name,
                c.instrument.error_ppm,
                c.molecules,
                c.grams,
                c.p,
            ): i
            for i, c in enumerate(self._grid())
        }

        def number(protein: str, replicate: int, method: str, *setting: Any) -> int | None:
            *models, molecules, grams, p = setting
            place = grid.get((*models, 0.0 if grams else molecules, grams, p))
            if place is None or method not in self.method or replicate >= self.replicates:
                return None
            rest = (replicate * len(subjects) + subjects[protein]) * len(grid) + place
            return rest * len(self.method) + self.method.index(method)

        return number

    def _settled_seed(self) -> int:
        if self.seed is None:
            raise InputError("a sweep needs a seed before it has trials")
        return self.seed

    def _for(self, truth: Protein | Mixture | str, conditions: Conditions) -> Conditions:
        """A weight has no molecules until the protein is known."""
        if conditions.grams is None:
            return conditions
        mass_da = weighed_da(truth, self.chemistry)
        return replace(conditions, molecules=molecules_in(Weight(conditions.grams), mass_da))

    def _grid(self) -> list[Conditions]:
        instruments = [
            replace(instrument, error_ppm=error_ppm)
            for instrument in self.instrument
            for error_ppm in self.mass_error_ppm or [instrument.error_ppm]
        ]
        return [
            Conditions(
                p,
                0.0 if isinstance(amount, Weight) else amount,
                instrument,
                cleavage,
                self.known_compositions,
                self.chemistry,
                self.scans,
                amount.grams if isinstance(amount, Weight) else None,
            )
            for cleavage, instrument, amount, p in product(
                self.cleavage, instruments, self.molecules, self.p
            )
        ]


def _polymer_key(polymer: Polymer) -> dict[str, Any]:
    """A shipped polymer is known by its name, and a file by its content too. Protein has no key."""
    if polymer.name in SHIPPED and polymer == shipped_polymer(polymer.name):
        return {} if polymer == PROTEIN else {"polymer": polymer.name}
    ends = polymer.piece_da, polymer.end_groups, polymer.ladder_forms
    content = digest(polymer.monomers, *ends, polymer.modifications)
    return {"polymer": {"name": polymer.name, "sha256": content[:16]}}


def _as_json(amount: Amount) -> float | str:
    return str(amount) if isinstance(amount, Weight) or math.isinf(amount) else amount
