"""The tables of a sweep: a row per trial, and a rate per setting."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from statistics import NormalDist

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from msrecon._arrays import Floats
from msrecon.formats.atomic import atomic_path
from msrecon.study.sweep.journal import COLUMNS, Journal
from msrecon.study.sweep.outcome import UNFINISHED

SETTINGS = ("p", "molecules", "instrument", "mass_error_ppm", "cleavage", "method")
"""The columns that make up a setting. ``protein`` and ``length`` join them if rates are apart."""

_SCRATCH = ".msrecon-pages-"
_Z = NormalDist().inv_cdf(0.975)


def write_trials(journal: Journal, path: Path) -> None:
    """Copy the journal to Parquet a page at a time."""
    for leftover in path.parent.glob(f"{_SCRATCH}*"):  # from a run that was killed just here
        shutil.rmtree(leftover, ignore_errors=True)
    with (
        tempfile.TemporaryDirectory(dir=path.parent, prefix=_SCRATCH) as scratch,
        atomic_path(path) as temporary,
    ):
        pages: list[Path] = []
        try:
            for rows in journal.pages():
                pages.append(Path(scratch) / f"{len(pages)}.parquet")
                pl.DataFrame(rows, schema=COLUMNS, orient="row").write_parquet(pages[-1])
            pl.scan_parquet(pages, glob=False).sink_parquet(temporary, row_group_size=20_000)
        except pl.exceptions.ComputeError as error:  # how polars reports a full disk
            raise OSError(f"cannot write {path}; is the disk full? ({error})") from error


def rate_table(trials: pl.LazyFrame, *, per_subject: bool = False) -> pl.DataFrame:
    """For each setting and method, the exact rate and the mean recall with their 95% intervals.

    Where the amount is a weight, `grams` is the setting and `molecules` the mean over its trials.
    """
    keys = [*(("protein", "length") if per_subject else ()), *SETTINGS]
    status, molecules = pl.col("status"), pl.col("molecules")
    counted = pl.when(pl.col("grams").is_null()).then(molecules).alias("counted")
    totals = trials.group_by(*(key for key in keys if key != "molecules"), counted, "grams").agg(
        first=pl.col("trial").min(),
        weighed=molecules.mean().round_sig_figs(9),
        trials=pl.len(),
        exact=pl.col("exact").sum(),
        unique=(status == "unique").sum(),
        false_claims=pl.col("false_claim").sum(),
        recall=pl.col("recall").mean().round(9),  # the order of summing must not show
        precision=pl.col("precision").mean().round(9),
        seconds=pl.col("seconds").mean().round(6),
        **{name: (status == name).sum() for name in UNFINISHED},
        deviation=pl.col("recall").std().round(9),
    )
    rates = totals.collect(engine="streaming").sort("first")
    rates = rates.with_columns(molecules=pl.coalesce("counted", "weighed"))
    low, high = wilson(pl.col("exact"), pl.col("trials"))
    margin = pl.Series(mean_margin(rates["deviation"].to_numpy(), rates["trials"].to_numpy()))
    lead = [*keys, "trials", "exact"]
    return rates.select(
        *lead,
        (pl.col("exact") / pl.col("trials")).alias("rate"),
        low.alias("rate_low"),
        high.alias("rate_high"),
        pl.exclude(*lead, "first", "counted", "weighed", "deviation", "grams"),
        (pl.col("recall") - margin).clip(0, 1).round(9).alias("recall_low"),
        (pl.col("recall") + margin).clip(0, 1).round(9).alias("recall_high"),
        "grams",
    )


def mean_margin(deviations: ArrayLike, counts: ArrayLike) -> Floats:
    """Half the width of Student's 95% interval for a mean. One value alone bounds nothing."""
    from scipy.special import stdtrit

    sizes = np.asarray(counts, dtype=np.float64)
    return np.where(sizes > 1, stdtrit(sizes - 1, 0.975) * deviations / np.sqrt(sizes), np.inf)


def wilson(successes: pl.Expr, trials: pl.Expr) -> tuple[pl.Expr, pl.Expr]:
    """Wilson's 95% score interval for a binomial share, exactly 0 or 1 where it reaches them."""
    k, n = successes.cast(pl.Float64), trials.cast(pl.Float64)
    centre = (k + _Z**2 / 2) / (n + _Z**2)
    half = _Z * (k * (n - k) / n + _Z**2 / 4).sqrt() / (n + _Z**2)
    return (
        pl.when(k == 0).then(0.0).otherwise(centre - half),
        pl.when(k == n).then(1.0).otherwise(centre + half),
    )


def amount_column(rates: pl.DataFrame) -> str:
    """``grams`` if every amount was given by weight, else ``molecules``."""
    return "molecules" if "grams" not in rates.columns or rates["grams"].has_nulls() else "grams"


def varying(rates: pl.DataFrame) -> list[str]:
    """The settings that tell the rows apart, numbers first, and never the method.

    An instrument's own mass error is no setting of its own, and random strings go by length.
    """
    found: list[str] = []
    for name in ("p", amount_column(rates), "mass_error_ppm", "protein", "instrument", "cleavage"):
        if name in rates.columns and rates[name].n_unique() > 1:
            found.append(name)
    errors = rates.select("instrument", "mass_error_ppm").n_unique()
    if "mass_error_ppm" in found and errors == rates["instrument"].n_unique():
        found.remove("mass_error_ppm")
    if "protein" in found and (rates["protein"] == "random-" + rates["length"].cast(str)).all():
        found[found.index("protein")] = "length"
    return found
