"""A plan as lines of text and as JSON."""

from __future__ import annotations

import math
from typing import Any

from msrecon._version import __version__
from msrecon.cli.layout import counted
from msrecon.cli.options import AVOGADRO
from msrecon.model.counts import COPIES_NEEDED
from msrecon.study.plan.advice import Advice
from msrecon.study.plan.planner import Plan
from msrecon.study.sweep.summary import rate_lines, trouble

_PREFIXES = ("", "m", "u", "n", "p", "f", "a", "z", "y")


def plan_record(plan: Plan) -> dict[str, Any]:
    """The plan with a key for each method."""
    return {
        "id": plan.name,
        "length": plan.length,
        "mass_da": plan.mass_da,
        "instrument": plan.instrument,
        "molecules": plan.molecules,
        "moles": plan.molecules / AVOGADRO,
        **{method: _advice_record(advice) for method, advice in plan.advice.items()},
        "target": plan.target,
        "seed": plan.seed,
        "version": __version__,
    }


def _advice_record(advice: Advice) -> dict[str, Any]:
    needed = advice.molecules_needed
    return {
        "p_range": advice.p_range,
        "p": advice.p,
        "molecules_needed": needed,
        "moles_needed": None if needed is None else needed / AVOGADRO,
        "note": advice.note,
        "rates": [] if advice.rates is None else advice.rates.to_dicts(),
    }


def plan_lines(plan: Plan) -> list[str]:
    """The plan for a terminal."""
    titles = {
        "binary": f"The paper's route (closed form: {COPIES_NEEDED:g} copies of the rarest piece)",
        "assemble": f"Assembly (simulated: {plan.target:.0%} of trials exact)",
    }
    lines = [
        f"{plan.name}: {counted(plan.length, 'residue')}, {plan.mass_da / 1000:.1f} kDa, "
        f"{plan.instrument} instrument, seed {plan.seed}",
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
    if advice.rates is not None:
        lines += [*trouble(advice.rates), "", *rate_lines(advice.rates)]
    return lines


def amount_text(molecules: float, mass_da: float) -> str:
    """An amount in molecules, moles and grams.

    >>> amount_text(1e12, 8560)
    '1e+12 molecules (1.7 pmol, 14 ng)'
    """
    if math.isinf(molecules):
        return "any amount"
    moles = molecules / AVOGADRO
    return f"{molecules:.2g} molecules ({_scaled(moles, 'mol')}, {_scaled(moles * mass_da, 'g')})"


def _scaled(value: float, unit: str) -> str:
    value = float(f"{value:.2g}")
    step = min(max(-math.floor(math.log10(value) / 3), 0), len(_PREFIXES) - 1)
    return f"{value * 1000**step:g} {_PREFIXES[step]}{unit}"
