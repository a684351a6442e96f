"""A simulated experiment in words."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field

from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.cli.output import emit, emit_json
from msrecon.cli.text.chain_text import chain_rows, claims_text
from msrecon.cli.text.layout import Row, counted, render
from msrecon.cli.text.result_text import caveats, peak_summary, result_rows
from msrecon.model.spectrum import Spectrum
from msrecon.study.experiment import Experiment
from msrecon.study.protocol import own_mass
from msrecon.study.sample import Sample

_ANSWER_LINES = 11
_NAME_WIDTH = 26
_SHIFTS = {None: "", True: ", with its modifications", False: ", but the modifications are WRONG"}

_TABLE_HEAD = "  length  method     status     recall  precision  match"


@dataclass(kw_only=True)
class Printer:
    """Prints experiments as they come: as JSON, as lines of a table, or in full."""

    as_json: bool
    is_table: bool
    polymer: Polymer
    _verdicts: Counter[str] = field(default_factory=Counter)

    @property
    def _noun(self) -> str:
        return "protein" if self.polymer == PROTEIN else "sequence"

    def show(self, name: str, experiment: Experiment) -> None:
        """Print one experiment."""
        if self.as_json:
            emit_json({"id": name, **experiment.to_dict()})
        elif self.is_table:
            if not self._verdicts:
                emit(self._noun.ljust(_NAME_WIDTH) + _TABLE_HEAD)
            emit(_table_line(experiment, name))
            self._verdicts[_verdict(experiment)] += 1
        else:
            emit(_describe(experiment, name))

    def finish(self, seed: int) -> None:
        """Print the totals under a table."""
        if total := self._verdicts.total():
            emit(
                f"\n{self._verdicts['yes']:,} of {counted(total, self._noun)} recovered, "
                f"{counted(self._verdicts['WRONG'], 'wrong answer')}; seed {seed}."
            )


def _describe(experiment: Experiment, name: str) -> str:
    """What each stage found, on one screen."""
    sample, result = experiment.sample, experiment.result
    polymer, size = sample.protein.polymer, _size(sample)
    label, size = ("Protein", size) if polymer == PROTEIN else ("Chain", f"{polymer.name}, {size}")
    return render(
        [
            (label, f"{name}: {size}" if name else size),
            ("Bonds", _bonds(sample)),
            ("Sample", _conditions(sample)),
            ("Pieces", _pieces(sample)),
            _measured(experiment),
            *result_rows(result, most_lines=_ANSWER_LINES),
            (
                "Match",
                claims_text(experiment.score, result)
                + _direction(experiment)
                + _SHIFTS[experiment.modifications_match],
            ),
            *chain_rows(experiment.score),
            ("Note", caveats(result, from_masses=bool(experiment.scans))),
            ("Advice", _advice(experiment)),
        ]
    )


def _table_line(experiment: Experiment, name: str) -> str:
    """One protein among many."""
    result, score = experiment.result, experiment.score
    word = "".join(filter(str.isprintable, name.partition(" ")[0]))
    return (
        f"{word:{_NAME_WIDTH}.{_NAME_WIDTH}}  {score.length:6}  {result.method:9}  "
        f"{result.status:9}  {score.recall:6.2f}  {score.precision:9.2f}  {_verdict(experiment)}"
    )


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
        f"{sample.pieces:,} of {sample.possible_pieces:,} possible, "
        f"the longest of {counted(sample.longest_piece, 'residue')}"
    )


def _measured(experiment: Experiment) -> Row:
    data, scans = experiment.data, len(experiment.scans)
    if not isinstance(data, Spectrum):
        return "Known", counted(len(data), "composition")
    merged = f", {scans} scans merged" if scans > 1 else ""
    instrument = experiment.sample.instrument.name
    return "Spectrum", f"{peak_summary(data.masses)}, {instrument} instrument{merged}"


def _advice(experiment: Experiment) -> str:
    """Left out where the result has worked out its own remedy from the peaks."""
    if experiment.result.method == "assemble" and experiment.score.exact:
        advice = experiment.sample.advice()
        return f"None is needed for assembly. {advice}" if advice else ""
    reasons = f"{experiment.result.reason} {experiment.result.method_reason}"
    return "" if "would do" in reasons else experiment.sample.advice() or ""


def _direction(experiment: Experiment) -> str:
    """Say so if the answer is the input from its far end."""
    chain = experiment.sample.protein
    forward = (
        {chain.sequence, chain.polymer.as_read(chain.sequence)}
        if experiment.scans
        else {chain.sequence}
    )
    answers = experiment.result.sequences
    is_reversed = forward.isdisjoint(answers) and any(one[::-1] in forward for one in answers)
    return ", read backwards" if is_reversed else ""
