"""A plan in words."""

from __future__ import annotations

import math
from collections.abc import Iterator

import polars as pl

from msrecon._plural import counted
from msrecon.chemistry.polymer import PROTEIN
from msrecon.cli.text.layout import render, under
from msrecon.model.amounts import AVOGADRO, scaled
from msrecon.model.counts import COPIES_NEEDED
from msrecon.model.defaults import PERFECT
from msrecon.model.reasons import sentence
from msrecon.study.plan.advice import Advice, Plan
from msrecon.study.plan.bench import Goal
from msrecon.study.sweep.summary import rate_lines, trouble

_LABELS = {"binary": "Binary", "assemble": "Assembly"}


def plan_text(plan: Plan) -> str:
    """The verdict, what it rests on and what to try next; then each method, and its trials."""
    kind = f" of {plan.polymer}" * (plan.polymer not in (PROTEIN.name, plan.name))
    size = f"{counted(plan.length, 'residue')}{kind}, {plan.mass_da / 1000:.1f} kDa"
    text = render(
        [
            ("Answer", f"{plan.name}: {_verdict(plan)}"),
            *under("Trust", _grounds(plan)),
            ("Next", _next_step(plan)),
        ],
        [
            ("Chain", size),
            ("Setup", f"{plan.cleavage} cleavage, {plan.instrument} instrument, seed {plan.seed}"),
            ("At hand", amount_text(plan.molecules, plan.mass_da)),
            *(
                row
                for method, advice in plan.advice.items()
                for row in under(_LABELS[method], map(sentence, _findings(advice, plan.mass_da)))
            ),
        ],
    )
    tables = ("\n".join(rate_lines(rates)) for one in plan.advice.values() for rates in _rates(one))
    return "\n\n".join([text, *tables])


def _verdict(plan: Plan) -> str:
    """By the method that needs the least."""
    needs = [(one.molecules_needed, one.p, name) for name, one in plan.advice.items()]
    if not (known := [(needed, p, name) for needed, p, name in needs if needed]):
        ranges = (_span(*one.p_range) for one in plan.advice.values() if one.p_range)
        span = next(ranges, None)
        return f"the sample at hand works with {span}" if span else "no setting was found to work"
    needed, p, method = min(known)
    return (
        f"the sample at hand is {'enough' if needed <= plan.molecules else 'too little'}. "
        f"At p = {p:.3g}, the method {method} needs "
        f"{amount_text(needed, plan.mass_da)}."
    )


def _grounds(plan: Plan) -> Iterator[str]:
    for advice in plan.advice.values():
        for rates in _rates(advice):
            trials, goal = int(rates["trials"].sum()), Goal(plan.metric, plan.target)
            yield f"Assembly was simulated in {counted(trials, 'trial')}, with a goal of {goal}."
        if advice.rates is None and advice.p is not None:
            yield (
                "The binary method needs every piece. Its figures come from a formula that asks "
                f"for at least {COPIES_NEEDED:g} copies of the rarest."
            )
    if plan.instrument == PERFECT:
        yield "The instrument is taken to be perfect, so a real run will need more."


def _next_step(plan: Plan) -> str:
    if "assemble" not in plan.advice and not any(one.p_range for one in plan.advice.values()):
        return "Try --method assemble, which does not need every piece."
    if plan.instrument == PERFECT:
        return "Try --lab or --instrument, to plan for a real run."
    return "Run msrecon simulate to see one run in full, or msrecon sweep for more trials."


def _rates(advice: Advice) -> list[pl.DataFrame]:
    """Its table of rates, if any trial ran."""
    return [] if advice.rates is None or advice.rates.is_empty() else [advice.rates]


def _findings(advice: Advice, mass_da: float) -> Iterator[str]:
    if advice.p_range:
        yield f"works with what is at hand: {_span(*advice.p_range)}"
    elif advice.molecules_needed:
        yield "what is at hand is too little"
    if advice.molecules_needed:
        yield f"needed at p = {advice.p:.3g}: {amount_text(advice.molecules_needed, mass_da)}"
    elif advice.p_range or (advice.p is not None and advice.rates is None):
        yield f"no amount within reach is enough at p = {advice.p:.3g}"
    elif advice.p is not None:
        yield f"comes closest at p = {advice.p:.3g}"
    yield advice.note or ""
    for rates in _rates(advice):
        yield from trouble(rates, timeout="were stopped for taking too long")


def _span(lowest_p: float, highest_p: float) -> str:
    low, high = (f"{p:.3g}" if p < 0.99 else f"{p:.6g}" for p in (lowest_p, highest_p))
    return f"p = {low}" if low == high else f"p from {low} to {high}"


def amount_text(molecules: float, mass_da: float) -> str:
    """An amount in molecules, moles and grams.

    >>> amount_text(1e12, 8560)
    '1e+12 molecules (1.7 pmol, 14 ng)'
    """
    if math.isinf(molecules):
        return "any amount"
    moles = molecules / AVOGADRO
    return f"{molecules:.2g} molecules ({scaled(moles, 'mol')}, {scaled(moles * mass_da, 'g')})"
