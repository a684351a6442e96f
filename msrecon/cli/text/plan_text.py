"""A plan as lines of text."""

from __future__ import annotations

import math

from msrecon.chemistry.polymer import PROTEIN
from msrecon.cli.text.layout import counted
from msrecon.model.amounts import AVOGADRO, scaled
from msrecon.model.counts import COPIES_NEEDED
from msrecon.study.plan.advice import Advice, Plan
from msrecon.study.plan.bench import Goal
from msrecon.study.sweep.summary import rate_lines, trouble


def plan_lines(plan: Plan) -> list[str]:
    """The plan for a terminal."""
    titles = {
        "binary": f"The paper's route (closed form: {COPIES_NEEDED:g} copies of the rarest piece)",
        "assemble": f"Assembly (simulated: {Goal(plan.metric, plan.target)})",
    }
    cleavage = f"{plan.cleavage} cleavage, " * (plan.cleavage != "uniform")
    kind = f" of {plan.polymer}" * (plan.polymer not in (PROTEIN.name, plan.name))
    lines = [
        f"{plan.name}: {counted(plan.length, 'residue')}{kind}, {plan.mass_da / 1000:.1f} kDa, "
        f"{cleavage}{plan.instrument} instrument, seed {plan.seed}",
        f"At hand: {amount_text(plan.molecules, plan.mass_da)}",
    ]
    for method, advice in plan.advice.items():
        body = _advice_lines(advice, plan.mass_da)
        lines += ["", titles[method], *(f"  {line}".rstrip() for line in body)]
    return lines


def _advice_lines(advice: Advice, mass_da: float) -> list[str]:
    lines = []
    if advice.p_range:
        low, high = (f"{p:.3g}" if p < 0.99 else f"{p:.6g}" for p in advice.p_range)
        span = f"p = {low}" if low == high else f"p from {low} to {high}"
        lines.append(f"Works with what is at hand: {span}")
    elif advice.molecules_needed:
        lines.append("What is at hand is too little")
    if advice.molecules_needed:
        lines.append(
            f"Needed at p = {advice.p:.3g}: {amount_text(advice.molecules_needed, mass_da)}"
        )
    elif advice.p_range or (advice.p is not None and advice.rates is None):
        lines.append(f"No amount within reach is enough at p = {advice.p:.3g}")
    elif advice.p is not None:
        lines.append(f"Comes closest at p = {advice.p:.3g}")
    if advice.note:
        lines.append(advice.note[0].upper() + advice.note[1:])
    if advice.rates is not None and len(advice.rates):
        problems = trouble(advice.rates, timeout="were stopped for taking too long")
        lines += [*problems, "", *rate_lines(advice.rates)]
    return lines


def amount_text(molecules: float, mass_da: float) -> str:
    """An amount in molecules, moles and grams.

    >>> amount_text(1e12, 8560)
    '1e+12 molecules (1.7 pmol, 14 ng)'
    """
    if math.isinf(molecules):
        return "any amount"
    moles = molecules / AVOGADRO
    return f"{molecules:.2g} molecules ({scaled(moles, 'mol')}, {scaled(moles * mass_da, 'g')})"
