"""A fitted laboratory in words."""

from pathlib import Path

from msrecon.cli.text.layout import counted, render
from msrecon.study.fit.learn import Fit


def fit_text(found: Fit, out: Path | None, plot: Path | None) -> str:
    """What was learned, from what, and where it was saved."""
    runs = [
        (
            "Run",
            f"{run['run']}: {counted(run['masses'], 'mass')}. The reference explains "
            f"{run['explained']:.0%} of the distinct ones, which cover {run['covered']:.0%} of it. "
            f"The 95% interval of p is {run['p_low']:.2g} to {run['p_high']:.2g}.",
        )
        for run in found.runs.iter_rows(named=True)
    ]
    is_assumed = found.lab.source["sensitivity"] == "assumed"
    note = "Without --molecules the sensitivity is assumed, so planned amounts are lower bounds."
    return render(
        [
            *runs,
            *found.lab.facts().items(),
            ("Note", note * is_assumed),
            ("Saved", f"{out}, for --lab" if out else "No laboratory: add --out lab.toml"),
            ("Figure", f"{plot} sets the measured masses beside simulated ones" if plot else ""),
        ]
    )
