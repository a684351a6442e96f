"""Plan an experiment for each method."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
from msrecon.chemistry.mixture import chemistry_for
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein
from msrecon.errors import InputError
from msrecon.formats.atomic import FilePath
from msrecon.limits import MAX_TIME_LIMIT_S
from msrecon.model.amounts import Amount, molecules_in
from msrecon.model.cleavage import Cleavage
from msrecon.model.defaults import PERFECT, UNIFORM
from msrecon.model.fields import choice, number
from msrecon.model.instrument import Instrument
from msrecon.model.laboratory import Laboratory
from msrecon.model.result import METRICS
from msrecon.progress import Progress, silent
from msrecon.simulation.experiment import simulated_protein
from msrecon.study.plan.advice import Plan
from msrecon.study.plan.assembly import plan_assembly
from msrecon.study.plan.bench import Bench, Goal
from msrecon.study.plan.complete import plan_complete
from msrecon.study.protocol import with_lab
from msrecon.study.seed import draw_seed
from msrecon.study.sweep.config import PROTEASE_P, load_sweep
from msrecon.study.sweep.engine import local_engine
from msrecon.study.sweep.subjects import SubjectPool

SCANNED_P = (0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6)

_FRUGAL_P = 0.2  # gives the most pieces of about nine residues, which place a residue best
_CUTS_PER_MOLECULE = (0.25, 0.5, 1, 2, 4)  # for a ladder
_DISTINCT_P = 0.2  # a scanned p within this share of the aim would only repeat it


def plan(
    protein: Protein | str | None = None,
    *,
    length: int | None = None,
    molecules: Amount | str = 1e12,
    p: float | None = None,
    lab: Laboratory | FilePath | None = None,
    instrument: Instrument | FilePath = PERFECT,
    mass_error_ppm: float | None = None,
    cleavage: Cleavage | FilePath = UNIFORM,
    chemistry: Chemistry = UNMODIFIED,
    scans: int = 1,
    intact_mass: bool | float = False,
    method: str | None = None,
    metric: str = "exact",
    target: float = 0.9,
    replicates: int = 10,
    time_limit_s: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Plan:
    """Find which cut probabilities work for a protein, and how much sample it takes.

    Parameters
    ----------
    protein, length
        One of the two: a sequence, or the length of random proteins.
    molecules
        The sample at hand, in molecules or as text such as ``10pmol`` or ``1ug``.
    p
        The cut probability, if it is settled already. A laboratory's own p is tried first, and
        others beside it.
    lab, instrument, cleavage, scans, intact_mass
        As for `simulate`.
    mass_error_ppm
        A standard deviation that replaces the instrument's.
    chemistry
        Modifications, and the polymer that text is read as. A `Protein` brings its own polymer.
    method
        ``binary`` or ``assemble``; both if omitted.
    metric, target
        Assembly works if the share of ``exact`` trials, or the mean ``recall``, reaches `target`.
    replicates
        The trials that confirm a setting.
    jobs
        Processes; one for each core if omitted.
    time_limit_s
        By then the plan gives what its trials support so far. Compilation does not count.

    Examples
    --------
    >>> plan(length=76, p=0.1, method="binary")
    <Plan for random-76: binary needs 6.6e+06 molecules at p = 0.1>
    """
    if (protein is None) == (length is None):
        raise InputError("a plan needs either a protein or a length")
    planner = Planner(
        protein=protein,
        length=length,
        molecules=molecules,
        p=p,
        lab=lab,
        instrument=instrument,
        mass_error_ppm=mass_error_ppm,
        cleavage=cleavage,
        polymer=chemistry_for([protein], chemistry).polymer,
        fixed_mod=chemistry.fixed,
        variable_mod=chemistry.variable,
        scans=scans,
        intact_mass=intact_mass,
        method=method,
        metric=metric,
        target=target,
        replicates=replicates,
        seed=seed,
    )
    [found] = planner.plans(time_limit_s=time_limit_s, jobs=jobs, progress=progress)
    return found


class Planner:
    """Plans for each protein of a source. `keys` are those of a sweep, and the rest of `plan`."""

    def __init__(
        self,
        *,
        p: float | None,
        lab: Laboratory | FilePath | None,
        instrument: Instrument | FilePath,
        cleavage: Cleavage | FilePath,
        method: str | None,
        metric: str,
        target: float,
        seed: int | None,
        polymer: Polymer = PROTEIN,
        **keys: Any,
    ) -> None:
        self._p = None if p is None else number(p, "p", high=1)
        self._aim, instrument, cleavage = with_lab(lab, p, instrument, cleavage, polymer)
        self._method = method and choice(method, "method", ("binary", "assemble"))
        self._goal = Goal(
            choice(metric, "metric", METRICS), number(target, "target", low=1e-9, high=1)
        )
        self._seed = draw_seed() if seed is None else seed
        models = {"instrument": instrument, "cleavage": cleavage, "polymer": polymer}
        self._sweep = load_sweep(p=0, method="assemble", seed=self._seed, **models, **keys)
        if self.source.mixtures:
            raise InputError("a plan is for one chain without disulfide bonds; a sweep takes those")
        is_one_length = len(self.source) == 1 or not self.source.is_random
        if (
            not is_one_length
            or len(self._sweep.molecules) > 1
            or len(self._sweep.mass_error_ppm) > 1
        ):
            raise InputError("a plan takes one length, amount and mass error; a sweep takes lists")

    @property
    def source(self) -> SubjectPool:
        """What is planned for."""
        return self._sweep.source

    def plans(
        self, *, time_limit_s: float | None, jobs: int | None, progress: Progress
    ) -> Iterator[Plan]:
        """A plan for each protein. Each may use an equal share of the time that is left."""
        deadline = math.inf
        if time_limit_s is not None:
            limit_s = number(time_limit_s, "time_limit_s", low=1e-3, high=MAX_TIME_LIMIT_S)
            deadline = time.monotonic() + limit_s
        sweep, members = self._sweep, self.source.members
        [instrument], [cleavage] = sweep.instrument, sweep.cleavage
        for error_ppm in sweep.mass_error_ppm:
            instrument = replace(instrument, error_ppm=error_ppm)
        fixed = sweep.chemistry.without_variable()
        with local_engine(jobs) as engine:
            for index, subject in enumerate(members):
                protein = simulated_protein(subject.draw(self._seed, 0), seed=0, chemistry=fixed)
                molecules, advice = molecules_in(sweep.molecules[0], protein.mass), {}
                if self._method != "assemble":
                    advice["binary"] = plan_complete(
                        protein,
                        instrument=instrument,
                        cleavage=cleavage,
                        molecules=molecules,
                        p=self._p,
                    )
                if self._method != "binary":
                    alone = replace(sweep, source=replace(self.source, members=(subject,)))
                    share_s = (deadline - time.monotonic()) / (len(members) - index)
                    shown = _part_of(progress, index, len(members))
                    bench = Bench(alone, engine, self._goal, shown, share_s)
                    ps, aim = self._scanned(cleavage, len(protein))
                    advice["assemble"] = plan_assembly(bench, self._goal, ps, aim, molecules)
                    deadline += bench.compile_s
                yield Plan(
                    name=subject.name,
                    length=len(protein),
                    mass_da=protein.mass,
                    instrument=instrument.name,
                    cleavage=cleavage.name,
                    molecules=molecules,
                    metric=self._goal.metric,
                    target=self._goal.target,
                    seed=self._seed,
                    advice=advice,
                    polymer=fixed.polymer.name,
                )

    def _scanned(self, cleavage: Cleavage, length: int) -> tuple[list[float], float]:
        """The values of p to try, and the one to recommend if it works."""
        if self._p is not None:
            return [self._p], self._p
        polymer = self._sweep.chemistry.polymer
        usual, ps = cleavage.usual_p(length, polymer), list(PROTEASE_P)
        if cleavage.is_ladder or (polymer.ladder_forms and not cleavage.is_protease):
            ps = [min(cuts * usual, 1.0) for cuts in _CUTS_PER_MOLECULE]
        elif not cleavage.is_protease:
            usual, ps = _FRUGAL_P, list(SCANNED_P)
        aim = usual if self._aim is None else self._aim
        return sorted(
            {aim, *(p for p in ps if abs(p - aim) > _DISTINCT_P * min(aim, 1 - aim))}
        ), aim


def _part_of(progress: Progress, index: int, count: int) -> Progress:
    label = f"{index + 1} of {count}. " * (count > 1)
    return lambda stage, share: progress(label + stage, (index + (share or 0)) / count)
