"""Where along the sequence the evidence lies. The contigs stand side by side on one axis."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from msrecon._arrays import Floats, Ints
from msrecon.figures.style import BLUE, GREY, VERMILION
from msrecon.inference.evidence import Evidence

_GAP = 3
_MOST_COLUMNS = 800
_MOST_ROWS = 250
_MOST_LETTERS = 170
_MOST_LABELS = 25


def draw_support(axes: Axes, evidence: Evidence) -> None:
    """How many matches start or end at each bond. Of many bonds in one column, the weakest."""
    origins = _origins(evidence)
    support = np.full(origins[-1], np.nan)
    for contig, origin in enumerate(origins[:-1]):
        matches = evidence.support(contig).astype(float)
        matches[[0, -1]] = [count or np.nan for count in matches[[0, -1]]]  # an end needs no peak
        support[origin : origin + len(matches)] = matches
    edges = np.arange(0, len(support), -(-len(support) // _MOST_COLUMNS))
    weakest = np.fmin.reduceat(support, edges)
    axes.stairs(np.nan_to_num(weakest), np.r_[edges, len(support)] - 0.5, fill=True, color=BLUE)
    if (bare := edges[weakest == 0]).size:
        axes.plot(bare, 0 * bare, "^", color=VERMILION, clip_on=False, label="no peak at this bond")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.95), borderpad=0, handletextpad=0)
    axes.set(title="Support for each bond", ylabel="Matches", ylim=(0, None))
    axes.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    axes.tick_params(which="both", bottom=False, labelbottom=False)


def draw_pieces(axes: Axes, evidence: Evidence) -> None:
    """A mark for each piece that has a peak."""
    origins = _origins(evidence)
    _draw_peptides(axes, evidence, origins)
    axes.set_xlim(-0.5, origins[-1] - _GAP + 0.5)
    axes.grid(False)
    _label_residues(axes, evidence, origins)


def _origins(evidence: Evidence) -> Ints:
    return np.cumsum([0, *(len(contig.sequence) + _GAP for contig in evidence.contigs)])


def _draw_peptides(axes: Axes, evidence: Evidence, origins: Ints) -> None:
    """Each piece is a brick one residue wide at its middle, so that a full map is a triangle."""
    lengths, width = evidence.end - evidence.start, 2 * int(origins[-1])
    longest = int(lengths.max(initial=1))
    across, up = -(-width // (2 * _MOST_COLUMNS)), -(-longest // _MOST_ROWS)
    cells = np.full((-(-longest // up), -(-width // across)), np.nan)
    middles = 2 * origins[evidence.contig] + evidence.start + evidence.end
    heights = evidence.spectrum.intensities
    shades = np.zeros(len(evidence)) if heights is None else _decades(heights, evidence.peak)
    for half in (middles - 1, middles):
        np.fmax.at(cells, ((lengths - 1) // up, half // across), shades)
    image = axes.imshow(
        cells,
        cmap="viridis_r",
        vmin=shades.min(initial=-1),
        vmax=0.0 if heights is not None else 0.4,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(0, cells.shape[1] * across / 2, 0.5, cells.shape[0] * up + 0.5),
    )
    if heights is not None:
        bar = axes.inset_axes((0.86, 1.03, 0.14, 0.035))
        axes.figure.colorbar(image, cax=bar, orientation="horizontal", ticklocation="top")
        bar.tick_params(labelsize=7, length=2, pad=1)
        bar.set_ylabel("log$_{10}$ relative intensity", rotation=0, ha="right", va="center", size=8)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set(title="Pieces that have a peak, each drawn at its middle", ylabel="Length (residues)")


def _decades(heights: Floats, peaks: Ints) -> Floats:
    return np.asarray(np.log10(heights[peaks]) - np.log10(heights.max(initial=0) or 1))


def _label_residues(axes: Axes, evidence: Evidence, origins: Ints) -> None:
    contigs = evidence.contigs
    if len(contigs) > 1:
        for origin in origins[1:-1][: 4 * _MOST_LABELS]:
            axes.axvline(origin - _GAP / 2, color=GREY, linewidth=0.6)
    if origins[-1] <= _MOST_LETTERS:
        text = (" " * _GAP).join(contig.sequence for contig in contigs)
        axes.set_xticks(np.arange(len(text)) + 0.5, minor=True)
        size = min(9.0, 800 / len(text))
        axes.set_xticklabels(list(text), minor=True, family="monospace", fontsize=size)
        axes.xaxis.remove_overlapping_locs = False
        axes.tick_params(axis="x", which="minor", length=0, pad=2)
        axes.tick_params(axis="x", which="major", length=0, pad=13)
    if len(contigs) == 1:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlabel("Residue")
    else:
        shown = np.arange(0, len(contigs), -(-len(contigs) // _MOST_LABELS))
        axes.set_xticks((origins[shown] + origins[shown + 1] - _GAP) / 2, map(str, shown + 1))
        axes.set_xlabel("Stretch")
