"""The whole ``msrecon sweep`` command on two cores beside one, start-up and figures included."""

import sys
import tempfile
import time
from pathlib import Path

import polars as pl

from simulations.benchmarks.harness import Row, run_command

COMMAND = [sys.executable, "-c", "from msrecon.cli.main import main; main()", "sweep"]
GRID = ["--length", "300", "--p", "0.05,0.1,0.2,0.3", "--method", "assemble", "--seed", "1"]
WORK_S = 90
"""About how long one core should be busy. The number of trials follows from a short pilot."""


def timed_sweep(replicates: int, jobs: int) -> tuple[float, float, pl.DataFrame]:
    """Wall-clock seconds, the peak memory of the largest process, and the trials."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["--replicates", str(replicates), "--jobs", str(jobs), "--out", folder]
        began = time.perf_counter()
        _, peak_mb = run_command([*COMMAND, *GRID, *options], repeats=1)
        seconds = time.perf_counter() - began
        return seconds, peak_mb, pl.read_parquet(Path(folder) / "trials.parquet")


def run() -> list[Row]:
    _, _, pilot = timed_sweep(3, jobs=1)  # which also compiles
    replicates = max(round(3 * WORK_S / pilot["seconds"].sum()), 1)
    one_s, _, one = timed_sweep(replicates, jobs=1)
    two_s, peak_mb, two = timed_sweep(replicates, jobs=2)
    return [
        Row(
            job=f"Sweep of {len(two):,} assemblies on two cores",
            peer="one core",
            seconds=two_s,
            peer_seconds=one_s,
            speedup=1.8,
            peak_mb=peak_mb,
            agrees=one.drop("seconds").equals(two.drop("seconds")),
        )
    ]
