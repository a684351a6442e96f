"""The main job in one call: fragment, measure, reconstruct, and compare with the input."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, tee
from typing import Any

import numpy as np

from msrecon._arrays import Floats
from msrecon._notebook import card
from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
from msrecon.chemistry.masses import DEAMIDATION, OXIDATION
from msrecon.chemistry.mixture import Mixture, chemistry_for
from msrecon.chemistry.protein import Protein, parse_protein
from msrecon.errors import InputError, InputWarning
from msrecon.formats.atomic import FilePath
from msrecon.inference.pooling import merge_scans
from msrecon.inference.reconstruct import reconstruct
from msrecon.inference.settings import Settings
from msrecon.limits import MAX_SCANS
from msrecon.model.amounts import Amount, molecules_in
from msrecon.model.cleavage import Cleavage
from msrecon.model.defaults import PERFECT, UNIFORM
from msrecon.model.fields import whole_number
from msrecon.model.fragments import CompositionCounts
from msrecon.model.instrument import Instrument
from msrecon.model.laboratory import Laboratory
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent
from msrecon.simulation.chains import cut_chains
from msrecon.simulation.compositions import count_by_composition
from msrecon.simulation.experiment import (
    simulate_fragments,
    simulate_spectrum,
    simulated_form,
    weigh_chains,
    weigh_fragments,
)
from msrecon.simulation.weigh import SIDE_REACTION_SITES
from msrecon.study.protocol import check_mixture, stated_settings, with_lab
from msrecon.study.sample import Sample
from msrecon.study.scoring import Score, directions, score
from msrecon.study.seed import draw_seed

_WRONG_MASS_DA = 2.5  # further off than two isotope errors


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Experiment:
    """A simulated experiment and what came of it.

    Attributes
    ----------
    result, score
        The reconstruction, and how it compares with the truth.
    sample
        What was cut and how: its ``protein``, ``p``, ``molecules``, ``seed``, ``instrument`` and
        ``cleavage``. Of a ``mixture``, the protein is the first chain.
    scans
        The spectra as the instrument gave them. Empty with known compositions.
    data, settings
        All that the reconstruction was given.
    """

    sample: Sample
    scans: tuple[Spectrum, ...]
    data: Spectrum | CompositionCounts
    settings: Settings
    result: Reconstruction
    score: Score

    def __repr__(self) -> str:
        return f"<Experiment on {self.sample}: {self.result.status}, {self.score}>"

    def _repr_html_(self) -> str:
        facts = {"Sample": self.sample, "Peaks": f"{len(self.data):,}", "Match": self.score}
        return card(f"Experiment: {self.result.status}", facts | self.result.facts())

    @property
    def modifications_match(self) -> bool | None:
        """Whether the right sequence also has each shift in its place. None if there are none.

        An oxidation or deamidation that the cleavage causes may be reported as partial, or not.
        """
        found, truth = self.result.proforma, self.sample.protein
        if not (
            self.score.exact and self.result.status == "unique" and (found or truth.is_modified)
        ):
            return None
        answer = parse_protein(found or self.result.sequences[0], polymer=truth.polymer)
        shifts = np.array(answer.shifts_by_position())
        forms = np.array([shifts, shifts - self._side_reactions(answer.sequence)])
        matches = any(
            (np.abs(forms[:, ::step] - truth.shifts_by_position()) <= 1e-4).any(axis=0).all()
            for step in directions(self.result, truth.polymer)
        )
        return None if matches and not truth.is_modified else matches

    def _side_reactions(self, answer: str) -> Floats:
        """By position, the shifts that are reported as partial and that the cleavage does cause."""
        cleavage, shifts = self.sample.cleavage, np.zeros(len(answer) + 2)
        amides, oxidizable = SIDE_REACTION_SITES
        caused = dict.fromkeys(amides if cleavage.deamidation else "", DEAMIDATION)
        caused |= dict.fromkeys(oxidizable if cleavage.oxidation else "", OXIDATION)
        for one in self.result.modifications:
            if len(one.forms) > 1:
                shifts[one.position] = caused.get(answer[one.position - 1], 0.0)
        return shifts

    def to_dict(self) -> dict[str, Any]:
        """The result, its score, and what it takes to repeat the simulation."""
        simulation = self.sample.to_dict() | {
            "known_compositions": not self.scans,
            "scans": len(self.scans),
        }
        return self.result.to_dict() | {
            "seed": self.sample.seed,
            "simulation": simulation,
            "score": self.score.to_dict() | {"modifications_match": self.modifications_match},
            "advice": self.sample.advice(),
        }


def simulate(
    protein: Protein | Mixture | str,
    *,
    p: float | None = None,
    molecules: Amount | str = 1e12,
    seed: int | None = None,
    instrument: Instrument | str = PERFECT,
    cleavage: Cleavage | str = UNIFORM,
    chemistry: Chemistry = UNMODIFIED,
    known_compositions: bool = False,
    scans: int = 1,
    method: str = "auto",
    progress: Progress = silent,
    lab: Laboratory | FilePath | None = None,
    intact_mass: bool | float = False,
    time_limit_s: float | None = None,
) -> Experiment:
    """Simulate a protein's spectrum, reconstruct the protein from it, and score the answer.

    The reconstruction is told the cleavage, the kinds of modification and, for a ladder, the
    intact mass. It estimates the rest, p too unless that is 0 or 1. Three peaks or fewer allow no
    estimates, so with them it is told p and the intact mass.

    Parameters
    ----------
    protein
        One-letter codes or ProForma, or a `Mixture`, which is scored against all its chains.
    p
        Probability that a bond is cut. By default 0.1, one cut per molecule for a ladder or a
        polymer that is read from its ladders, and for a protease the share of its sites that it
        does not miss.
    molecules
        Copies of the protein in each scan, or text such as ``10pmol`` or ``1ug``. ``inf`` gives
        expected values. Of a mixture, the copies of its most abundant chain, or the weight of all.
    seed
        Drawn and recorded if omitted.
    instrument, cleavage
        The model itself, the name of a preset, or the path of a TOML file.
    chemistry
        Modifications, and the polymer that text is read as. A `Protein` brings its own polymer.
    known_compositions
        Take each piece's composition as given, with no mass step.
    scans
        How many spectra to take and merge.
    lab
        A laboratory, its name or its file. It supplies p, the instrument and the cleavage, where
        they are not stated.
    intact_mass
        True tells the reconstruction the protein's mass, and a number tells it that number.
    time_limit_s
        For the search, as in `reconstruct`.

    Examples
    --------
    >>> experiment = simulate("MQIFVKTLTGKTITLEVEPS", p=0.1, seed=1)
    >>> experiment.result.status, experiment.score.exact
    ('unique', True)
    """
    chemistry = chemistry_for([protein], chemistry)
    p, instrument, cleavage = with_lab(lab, p, instrument, cleavage, chemistry.polymer)
    seed = draw_seed() if seed is None else seed
    scans = whole_number(scans, "scans", low=1, high=MAX_SCANS)
    form = simulated_form(protein, seed=seed, chemistry=chemistry)
    if isinstance(form, Mixture):
        check_mixture(form, known_compositions=known_compositions, intact_mass=intact_mass)
    chains = form.chains if isinstance(form, Mixture) else (form,)
    if p is None:
        p = cleavage.usual_p(max(map(len, chains)), chemistry.polymer)
    weighs = chains[0].is_modified or scans > 1 or intact_mass or not instrument.is_perfect
    if known_compositions and weighs:
        raise InputError(
            "known compositions skip the mass step: leave out lab, instrument, scans, intact mass "
            "and modifications"
        )
    molecules = molecules_in(molecules, form.mass)
    _remark(chains, form.mass, p, cleavage, intact_mass)

    progress("Fragmenting", None)
    cut: dict[str, Any] = {"p": p, "molecules": molecules, "seed": seed, "cleavage": cleavage}
    sample, data = _first_scan(form, instrument, known_compositions, cut)
    spectra: tuple[Spectrum, ...] = ()
    if isinstance(data, Spectrum):
        more = (
            simulate_spectrum(form, instrument=instrument, scan=k, **cut) for k in range(1, scans)
        )
        taken, kept = tee(chain([data], more))
        data = merge_scans(taken)  # refuses too many peaks as they come
        spectra = tuple(kept)

    settings = stated_settings(
        form, data, p=p, cleavage=cleavage, chemistry=chemistry, intact_mass=intact_mass
    )
    result = reconstruct(
        data, settings, method=method, progress=progress, time_limit_s=time_limit_s
    )
    return Experiment(
        sample=sample,
        scans=spectra,
        data=data,
        settings=settings,
        result=result,
        score=score(result, form, isobaric=not known_compositions),
    )


def _first_scan(
    form: Protein | Mixture, instrument: Instrument, known_compositions: bool, cut: dict[str, Any]
) -> tuple[Sample, Spectrum | CompositionCounts]:
    """The pieces themselves are let go, as they take gigabytes for the longest proteins."""
    run = {key: cut[key] for key in ("p", "seed", "cleavage")}
    run["instrument"] = instrument
    if isinstance(form, Mixture):
        chains = cut_chains(form, instrument=instrument, **cut)
        sample = Sample.of(form, [one.pieces for one in chains], instrument=instrument, **cut)
        return sample, weigh_chains(form, chains, **run)
    fragments = simulate_fragments(form, **cut)
    sample = Sample.of(form, [fragments], instrument=instrument, **cut)
    if known_compositions:
        return sample, count_by_composition(form.sequence, fragments, sample.cleavage)
    return sample, weigh_fragments(form, fragments, **run)


def _remark(
    chains: Sequence[Protein], mass: float, p: float, cleavage: Cleavage, intact_mass: bool | float
) -> None:
    """Warn of settings that are allowed but seldom meant."""
    if not isinstance(intact_mass, bool):
        stated = Settings(intact_mass=intact_mass).intact_mass or 0.0
        if abs(stated - mass) > _WRONG_MASS_DA:
            remark = (
                f"the {chains[0].polymer.name} weighs {mass:.3f} Da, not the stated {stated:.3f}"
            )
            warnings.warn(remark, InputWarning, stacklevel=3)
    strengths = np.concatenate([cleavage.bond_strengths(one) for one in chains])
    if p == 1 and cleavage.is_protease and ((strengths > 0) & (strengths < 1)).any():
        remark = f"at p = 1 {cleavage.name} cuts its weakest bonds too: for a full digest, try 0.99"
        warnings.warn(remark, InputWarning, stacklevel=3)
