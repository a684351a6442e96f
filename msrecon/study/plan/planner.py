"""Plan an experiment for each method."""

from __future__ import annotations

from dataclasses import dataclass, replace

from msrecon.chemistry.protein import Protein
from msrecon.model.fields import number
from msrecon.progress import Progress, silent
from msrecon.study.plan.advice import Advice
from msrecon.study.plan.assembly import SCANNED_P, plan_assembly
from msrecon.study.plan.complete import plan_complete
from msrecon.study.seed import draw_seed
from msrecon.study.sweep.design import Sweep
from msrecon.study.sweep.engine import Engine
from msrecon.study.sweep.subjects import Subject


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The advice for one protein or length, by method, and what it was asked for.

    Attributes
    ----------
    mass_da
        For a length, that of one random protein.
    """

    name: str
    length: int
    mass_da: float
    instrument: str
    molecules: float
    target: float
    seed: int
    advice: dict[str, Advice]


class Planner:
    """Plans for the instrument, amount, replicates and seed of `experiment`.

    Parameters
    ----------
    p
        The cut probability, if it is settled already.
    method
        ``binary`` or ``assemble``; both if omitted.
    """

    def __init__(
        self,
        experiment: Sweep,
        engine: Engine,
        *,
        p: float | None = None,
        method: str | None = None,
        target: float = 0.9,
    ) -> None:
        self._seed = draw_seed() if experiment.seed is None else experiment.seed
        self._sweep = replace(experiment, method=("assemble",), seed=self._seed)
        self._engine, self._p, self._method = engine, p, method
        self._target = number(target, "target", high=1)

    def plan(self, subject: Subject, progress: Progress = silent) -> Plan:
        """The plan for one of the experiment's subjects."""
        drawn = subject.draw(self._seed, 0)
        protein = Protein(drawn) if isinstance(drawn, str) else drawn
        instrument, molecules = self._sweep.instrument[0], self._sweep.molecules[0]
        advice = {}
        if self._method != "assemble":
            advice["binary"] = plan_complete(
                protein, instrument=instrument, molecules=molecules, p=self._p
            )
        if self._method != "binary":
            source = replace(self._sweep.source, members=(subject,))
            alone = replace(
                self._sweep, source=source, p=SCANNED_P if self._p is None else (self._p,)
            )
            advice["assemble"] = plan_assembly(
                alone, self._engine, target=self._target, progress=progress
            )
        return Plan(
            name=subject.name,
            length=len(protein),
            mass_da=protein.mass,
            instrument=instrument.name,
            molecules=molecules,
            target=self._target,
            seed=self._seed,
            advice=advice,
        )
