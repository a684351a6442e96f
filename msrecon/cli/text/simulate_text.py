"""A simulated experiment in words."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection

from msrecon._plural import counted
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.cli.against_input import TrueChains
from msrecon.cli.text.answer_text import answer_rows
from msrecon.cli.text.layout import Row, render, under
from msrecon.cli.text.match_text import chain_rows, match_text
from msrecon.cli.text.method_text import method_rows, peak_summary
from msrecon.cli.text.trust_text import remedy_texts, trust_rows
from msrecon.model.spectrum import Spectrum
from msrecon.study.protocol import own_mass
from msrecon.study.round_trip import Experiment
from msrecon.study.sample import Sample

_NAME_WIDTH = 24
_SHIFTS = {None: "", True: ", with its modifications", False: ", but the modifications are WRONG"}
_TABLE_HEAD = "  match  length  recall  precision  status     method"


class ExperimentTable:
    """A line for each of many experiments, and then the totals."""

    def __init__(self, polymer: Polymer) -> None:
        self._noun = "protein" if polymer == PROTEIN else "sequence"
        self._verdicts: Counter[str] = Counter()

    def add(self, name: str, experiment: Experiment) -> str:
        """Its line, under the headings if it is the first."""
        head = "" if self._verdicts else f"{self._noun:{_NAME_WIDTH}}{_TABLE_HEAD}\n"
        result, score, verdict = experiment.result, experiment.score, _verdict(experiment)
        self._verdicts[verdict] += 1
        word = "".join(filter(str.isprintable, name.partition(" ")[0]))
        return (
            f"{head}{word:{_NAME_WIDTH}.{_NAME_WIDTH}}  {verdict:5}  {score.length:6}  "
            f"{score.recall:6.2f}  {score.precision:9.2f}  {result.status:9}  {result.method}"
        )

    def totals(self, seed: int) -> str:
        """What stands under the table. Empty if that has no lines."""
        total, recovered = self._verdicts.total(), self._verdicts["yes"]
        text = (
            f"\n{recovered:,} of {counted(total, self._noun)} recovered, "
            f"{counted(self._verdicts['WRONG'], 'wrong answer')}; seed {seed}."
        )
        advice = "\nTo see why one fell short, add --report report.html or --json."
        return text + advice * (recovered < total) if total else ""


def experiment_text(name: str, experiment: Experiment, flags: Collection[str]) -> str:
    """The answer beside the input, how far to trust it and what to try next; then the details."""
    sample, result, from_masses = experiment.sample, experiment.result, bool(experiment.scans)
    polymer, size, truth = sample.protein.polymer, _size(sample), _true_chains(experiment)
    label, size = ("Protein", size) if polymer == PROTEIN else ("Chain", f"{polymer.name}, {size}")
    shown = truth.same_way_round(result)
    remark = "" if result.directed else "The answer is shown the same way round as the input."
    match = match_text(experiment.score, result) + _SHIFTS[experiment.modifications_match]
    return render(
        [
            *answer_rows(shown, truth=truth),
            ("Match", match + ", read backwards" * any(map(truth.is_backward, shown.sequences))),
            *chain_rows(experiment.score),
            *trust_rows(result, from_masses=from_masses, remark=remark),
            *under("Next", _next_steps(experiment, flags)),
        ],
        [
            (label, f"{name}: {size}" if name else size),
            ("Bonds", _bonds(sample)),
            ("Sample", _conditions(sample)),
            ("Pieces", _pieces(sample)),
            _measured(experiment),
            *method_rows(result),
        ],
    )


def _true_chains(experiment: Experiment) -> TrueChains:
    sample = experiment.sample
    names = sample.mixture.names if sample.mixture else ("",)
    chains = {name: chain.sequence for name, chain in zip(names, sample.chains, strict=True)}
    as_read = sample.protein.polymer.as_read if experiment.scans else str
    return TrueChains(chains, lambda text: as_read(text.upper()))


def _next_steps(experiment: Experiment, flags: Collection[str]) -> list[str]:
    """The remedies that the peaks suggest, or else one that the truth does; then a wider study."""
    sample, from_masses = experiment.sample, bool(experiment.scans)
    if not experiment.score.exact:
        steps = remedy_texts(experiment.result, flags, from_masses=from_masses)
        study = f"Run msrecon {'sweep' if sample.mixture else 'plan'} to find settings that work."
        return [*(steps or [sample.advice() or ""]), study]
    if from_masses and sample.instrument.is_perfect:
        return ["Try --instrument or --lab, as a real run has errors and gaps."]
    return ["This is one trial. Run msrecon sweep to see how often it works."]


def _verdict(experiment: Experiment) -> str:
    """``yes``, ``no``, or ``WRONG`` where the status vouches for a wrong answer."""
    if experiment.score.false_claim or experiment.modifications_match is False:
        return "WRONG"
    return "yes" if experiment.score.exact else "no"


def _size(sample: Sample) -> str:
    size, mass = counted(len(sample.form), "residue"), own_mass(sample.form)
    if sample.mixture and len(sample.chains) > 1:
        ratio = ":".join(f"{amount:g}" for amount in sample.mixture.ratio)
        size += f" in {len(sample.chains)} chains" + f" at {ratio}" * (mass is None)
    return size if mass is None else f"{size}, {mass:.3f} Da"


def _bonds(sample: Sample) -> str:
    bonds = sample.mixture.disulfides if sample.mixture else ()
    is_one_chain = len(sample.chains) == 1
    names = (f"{a.position}-{b.position}" if is_one_chain else f"{a}-{b}" for a, b in bonds)
    return f"{counted(len(bonds), 'disulfide')}: {', '.join(names)}" if bonds else ""


def _conditions(sample: Sample) -> str:
    amount = f"{sample.molecules:g} molecule{'s' * (sample.molecules > 1)}"
    amount = "expected values" if math.isinf(sample.molecules) else amount
    return f"{amount}, {sample.cleavage.name} cleavage at p = {sample.p:.3g}, seed {sample.seed}"


def _pieces(sample: Sample) -> str:
    if sample.cleavage.is_ladder:  # few of the pieces become ions
        return ""
    return (
        f"{sample.pieces:,} of {sample.possible_pieces:,} possible ones arose, "
        f"the longest of {counted(sample.longest_piece, 'residue')}"
    )


def _measured(experiment: Experiment) -> Row:
    data, scans = experiment.data, len(experiment.scans)
    if not isinstance(data, Spectrum):
        return "Known", counted(len(data), "composition")
    merged = f", {scans} scans merged" if scans > 1 else ""
    instrument = experiment.sample.instrument.name
    return "Spectrum", f"{peak_summary(data.masses)}, {instrument} instrument{merged}"
