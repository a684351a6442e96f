"""A finished sweep in words."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from msrecon.cli.text.layout import render
from msrecon.study.sweep.run import SKIPPED
from msrecon.study.sweep.summary import rate_lines

_LEGEND = (
    "The rate is the share of trials that gave exactly the sequence, and the true rate is likely "
    "to lie in the interval. Recall is the share of the residues that were found, and precision "
    "the share of the written ones that are right."
)


def sweep_text(
    rates: pl.DataFrame, *, seed: int, skipped: int, folder: Path, figures: Sequence[Path]
) -> str:
    """The table of rates, how to read it, and where the rest is."""
    rows = [
        ("Columns", _LEGEND),
        ("Skipped", f"{skipped:,} of the FASTA entries; see {folder / SKIPPED}" * bool(skipped)),
        ("Saved", f"tables in {folder}, from seed {seed}"),
        ("Figures", ", ".join(map(str, figures))),
        ("Next", "Run it again with more --replicates or more values of --p, to extend it."),
    ]
    return "\n".join([*rate_lines(rates), "", render(rows)])
