"""A measured list beside lists simulated from the laboratory that was fitted to it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from msrecon.figures.style import BLUE, literal, paper_figure
from msrecon.study.fit.likeness import ENDS, ERRORS, MASSES, SEEN

if TYPE_CHECKING:
    from msrecon.study.fit.learn import Fit

_PANELS = {
    MASSES: ("Masses in the list", "Neutral mass (Da)", "Entries"),
    SEEN: ("Pieces that have a match", "Residues in the piece", "Share, chance included"),
    ENDS: ("Matched pieces that end at a bond", "Percentile of the bonds", "Pieces"),
    ERRORS: ("Distance to the nearest piece", "Calibrated error (ppm)", "Entries"),
}


def plot_fit(fit: Fit) -> Figure:
    """Draw four statistics of the measured lists, over their range in the simulated ones."""
    with paper_figure(7.6, 5.6) as figure:
        for axes, (name, labels) in zip(figure.subplots(2, 2).flat, _PANELS.items(), strict=True):
            rows = fit.comparison.filter(statistic=name)
            band = rows["at"], rows["simulated_low"], rows["simulated_high"]
            axes.fill_between(*band, color=BLUE, alpha=0.18, linewidth=0)
            axes.plot(rows["at"], rows["simulated"], color=BLUE, label="Simulated: mean and range")
            axes.plot(rows["at"], rows["measured"], "o", color="black", ms=3, label="Measured")
            axes.set(title=labels[0], xlabel=labels[1], ylabel=labels[2], ylim=(0, None))
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
        lab = fit.lab
        figure.suptitle(literal(f"{lab.name}: {lab.cleavage.name} cleavage at p = {lab.p:.2g}"))
    return figure
