"""A fitted laboratory in words."""

from pathlib import Path

from msrecon._plural import counted
from msrecon.cli.text.layout import render, under
from msrecon.study.fit.learn import Fit


def fit_text(found: Fit, out: Path | None, plot: Path | None) -> str:
    """What was learned, how well the runs bear it out, and how to use it."""
    runs = [
        f"{run['run']}: {counted(run['masses'], 'mass')}. The reference explains "
        f"{run['explained']:.0%} of the distinct ones, which cover {run['covered']:.0%} of it. "
        f"The 95% interval of p is {run['p_low']:.2g} to {run['p_high']:.2g}."
        for run in found.runs.iter_rows(named=True)
    ]
    is_assumed = found.lab.source["sensitivity"] == "assumed"
    note = "Without --molecules the sensitivity is assumed, so planned amounts are lower bounds."
    saved = f", saved as {out}" if out else ""
    steps = [
        f"Look at {plot}, which sets the measured masses beside simulated ones." if plot else "",
        f"Use it with msrecon simulate --lab {out}, and likewise in plan, sweep and reconstruct."
        if out
        else "Add --out lab.toml to save it for the other commands.",
    ]
    return render(
        [
            ("Answer", f"a laboratory learned from {counted(len(runs), 'run')}{saved}"),
            *found.lab.facts().items(),
            *under("Trust", [*runs, note * is_assumed]),
            *under("Next", steps),
        ]
    )
