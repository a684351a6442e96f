"""Spectra as a table in text or Parquet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, TextIO

import numpy as np

from msrecon.errors import InputError
from msrecon.formats.quoting import csv_cell, no_formula, one_line
from msrecon.formats.scan import Scan

if TYPE_CHECKING:
    import polars as pl

_ROWS_PER_WRITE = 100_000


def write_peak_table(out: TextIO, scans: Sequence[Scan], separator: str) -> None:
    """Write peaks at full precision, with the column ``spectrum_id`` if there are several lists."""
    names = _columns(scans)
    out.write(separator.join(names) + "\n")
    for scan in scans:
        label = csv_cell(no_formula(one_line(scan.id)))
        tail = f"{separator}{label}\n" if "spectrum_id" in names else "\n"
        arrays = [scan.values] if scan.intensities is None else [scan.values, scan.intensities]
        for start in range(0, len(scan), _ROWS_PER_WRITE):
            cells = [map(repr, array[start : start + _ROWS_PER_WRITE].tolist()) for array in arrays]
            out.write(tail.join(map(separator.join, zip(*cells, strict=True))) + tail)


def as_frame(scans: Sequence[Scan]) -> pl.DataFrame:
    """The same table for Parquet."""
    import polars as pl

    names = _columns(scans)
    owners = np.repeat(np.arange(len(scans)), [len(scan) for scan in scans])
    columns = {
        names[0]: np.concatenate([scan.values for scan in scans]),
        "intensity": np.concatenate([scan.heights_or_zeros() for scan in scans]),
        "spectrum_id": pl.Series([scan.id for scan in scans]).gather(owners),
    }
    return pl.DataFrame({name: columns[name] for name in names})


def _columns(scans: Sequence[Scan]) -> list[str]:
    """The header under which these peaks are written."""
    with_heights = {scan.intensities is not None for scan in scans}
    if len(with_heights) > 1:
        raise InputError("one table cannot hold spectra both with and without intensities")
    names = ["mz" if scans[0].mass_type == "mz" else "mass"]
    return names + ["intensity"] * with_heights.pop() + ["spectrum_id"] * (len(scans) > 1)
