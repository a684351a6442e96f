"""The sequence with a flag at each bond whose ion was seen, as ProSight Lite draws it."""

from __future__ import annotations

from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from msrecon.figures.style import BLUE, GREY, ORANGE, VERMILION, literal
from msrecon.inference.evidence import Evidence
from msrecon.inference.predicted import as_protein
from msrecon.model.result import CONFIDENT

_COLUMNS = 36
_GAP_COLUMNS = 3
_MOST_ROWS = 24
# From the middle of the bond: N-terminal ions point up and left, C-terminal ones down and right.
_FLAGS = {BLUE: ((0, 0), (0, 0.24), (0.3, 0.24)), VERMILION: ((0, 0), (0, 0.24), (0.26, 0.37))}


def ion_colour(ion: str) -> str:
    """Complementary series share one."""
    return VERMILION if ion in ("c", "z") else BLUE


@dataclass(frozen=True)
class MapGrid:
    """The cell of each contig's first residue, and the words in the gaps by their first cells."""

    firsts: list[int]
    gaps: dict[int, str]
    cells: int

    @property
    def rows(self) -> int:
        """How many are drawn."""
        return min(-(-self.cells // _COLUMNS), _MOST_ROWS)


def lay_out(evidence: Evidence) -> MapGrid:
    """Rows of residues. A gap shows its mass if the stretches on both sides have a sure place."""
    firsts, gaps, cell = [], {}, 0

    def add_gap(gap_da: float | None) -> None:
        nonlocal cell
        if gap_da is None or gap_da > evidence.polymer.least_da:
            cell += -cell % _COLUMNS if cell % _COLUMNS > _COLUMNS - _GAP_COLUMNS else 0
            gaps[cell] = "…" if gap_da is None else f"{gap_da:,.2f}"
            cell += _GAP_COLUMNS

    reached_da: float | None = 0.0
    after_da = None
    for contig, place, is_reversible in zip(
        evidence.contigs, evidence.places_da, evidence.reversible, strict=True
    ):
        before_da, after_da = (None, None) if is_reversible else place
        add_gap(None if before_da is None or reached_da is None else before_da - reached_da)
        firsts.append(cell)
        cell += len(contig.sequence)
        own_da = float(as_protein(contig, evidence.polymer).residue_masses().sum())
        reached_da = None if before_da is None else before_da + own_da
    add_gap(after_da)
    return MapGrid(firsts, gaps, cell)


def draw_fragment_map(axes: Axes, evidence: Evidence, layout: MapGrid) -> None:
    """Residues below the level of confidence are grey, and modified ones boxed."""
    shown = layout.rows * _COLUMNS
    for cell, text in layout.gaps.items():
        row, column = divmod(cell, _COLUMNS)
        if cell < shown:
            axes.text(column + _GAP_COLUMNS / 2, row, text, ha="center", va="center", color=GREY)
    for index, first in enumerate(layout.firsts):
        if first < shown:
            _draw_residues(axes, evidence, index, first, shown)
    ions = evidence.ion.tolist()
    seen = {
        (ion, int(contig), int(end if evidence.termini[ion] == "N" else start))
        for ion, contig, start, end in zip(
            ions, evidence.contig, evidence.start, evidence.end, strict=True
        )
    }
    flags = []
    for ion, contig, cut in sorted(seen):
        # The bond goes with the residue before it, unless that is another stretch's or a gap.
        row, column = divmod(layout.firsts[contig] + cut - bool(cut), _COLUMNS)
        sign, colour = -1 if evidence.termini[ion] == "N" else 1, ion_colour(ion)
        line = [(column + bool(cut) + sign * x, row + sign * y) for x, y in _FLAGS[colour]]
        flags += [(line, colour)] * (row < layout.rows)
    lines, colours = [line for line, _ in flags], [colour for _, colour in flags]
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=1.4, label="flags"))

    keys = [
        Line2D([], [], color=colour, label=literal("/".join(names)))
        for colour in _FLAGS
        if set(names := [ion for ion in evidence.termini if ion_colour(ion) == colour]) & set(ions)
    ]
    axes.legend(handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderpad=0)
    rest = f", the first {shown:,} places" * (layout.cells > shown)
    axes.set(xlim=(-0.4, _COLUMNS + 0.4), ylim=(layout.rows - 0.45, -0.75))
    axes.set_title(f"Fragment map{rest}; gaps in daltons")
    axes.set_axis_off()


def _draw_residues(axes: Axes, evidence: Evidence, index: int, first: int, shown: int) -> None:
    contig = evidence.contigs[index]
    shifts = as_protein(contig, evidence.polymer).shifts or (0.0,) * len(contig.sequence)
    row, column = divmod(first, _COLUMNS)
    name = f"{index + 1}" + ", may be reversed" * evidence.reversible[index]
    side = "left" if column < _COLUMNS - 4 else "right"
    axes.text(column + 0.1, row - 0.47, name, ha=side, va="center", size=7, color=GREY)
    for cell, letter, chance, shift in zip(
        range(first, shown), contig.sequence, contig.confidence, shifts, strict=False
    ):
        row, column = divmod(cell, _COLUMNS)
        axes.text(
            column + 0.5,
            row,
            letter,
            ha="center",
            va="center_baseline",
            family="monospace",
            size=11,
            color="black" if chance >= CONFIDENT else GREY,
            bbox={"color": ORANGE, "alpha": 0.4, "pad": 1} if shift else None,
        )
