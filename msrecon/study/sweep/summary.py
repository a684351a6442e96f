"""A table of rates in a few lines of text."""

from __future__ import annotations

from typing import Any

import polars as pl

from msrecon.study.sweep.summaries import varying

_HEADINGS = {"mass_error_ppm": "ppm"}
_TROUBLE = {
    "false_claims": "claimed a whole chain that was wrong",
    "crashed": "crashed",
    "timeout": "ran past the time limit",
    "refused": "were refused",
}


def rate_lines(rates: pl.DataFrame, *, most_rows: int = 40) -> list[str]:
    """The settings that vary with their rates, in aligned columns."""
    inner, *outer = varying(rates) or ["p"]
    blocks = [*outer, "method"]
    rows = rates.with_row_index().sort(pl.col("index").min().over(blocks), "index")
    keys = [*blocks, inner]
    heading = [_HEADINGS.get(key, key) for key in keys]
    table = [[*heading, "exact", "rate", "95% interval", "recall", "precision", "seconds"]]
    table += [
        [*(_setting(row[key]) for key in keys), *_figures(row)]
        for row in rows.head(most_rows).iter_rows(named=True)
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join(map(str.rjust, cells, widths)) for cells in table]
    if len(rates) > most_rows:
        lines.append(f"... and {len(rates) - most_rows:,} more rows")
    return lines


def main_columns(rates: pl.DataFrame) -> pl.DataFrame:
    """The settings that vary, and the figures that are read first."""
    return rates.select(*varying(rates) or ["p"], "method", "trials", "rate", "recall", "precision")


def trouble(rates: pl.DataFrame, **wording: str) -> list[str]:
    """A sentence for each way in which trials went wrong, beyond failing honestly."""
    total = rates["trials"].sum()
    return [
        f"{count:,} of {total:,} trials {what}; they count as not exact"
        for column, what in (_TROUBLE | wording).items()
        if (count := rates[column].sum())
    ]


def _setting(value: Any) -> str:
    if isinstance(value, str):
        return "".join(char if char.isprintable() else "?" for char in value[:24])
    return f"{value:.4g}" if isinstance(value, float) and value >= 1e4 else f"{value:g}"


def _figures(row: dict[str, Any]) -> list[str]:
    means = (
        "-" if row[key] is None else f"{row[key]:.3f}" for key in ("recall", "precision", "seconds")
    )
    interval = f"{row['rate_low']:.3f}-{row['rate_high']:.3f}"
    return [f"{row['exact']}/{row['trials']}", f"{row['rate']:.3f}", interval, *means]
