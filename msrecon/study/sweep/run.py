"""Run a sweep into its folder, or take it up where it stopped."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from msrecon.errors import InputError, import_extra
from msrecon.progress import Progress, silent
from msrecon.study.seed import draw_seed
from msrecon.study.sweep.cluster import cluster_engine
from msrecon.study.sweep.design import Sweep
from msrecon.study.sweep.engine import Engine, local_engine, run_trials
from msrecon.study.sweep.journal import Journal, open_journal
from msrecon.study.sweep.manifest import MANIFEST, Manifest
from msrecon.study.sweep.seeds import digest

if TYPE_CHECKING:
    import polars as pl

JOURNAL = "journal.sqlite"
TRIALS = "trials.parquet"
RATES = "rates.csv"
SKIPPED = "skipped.csv"
CURVES = ("rates.png", "rates.pdf")
HEAT_MAP = ("heatmap.png", "heatmap.pdf")


@dataclass(frozen=True, kw_only=True)
class SweepResult:
    """A finished sweep: the table of ``rates.csv``, and the seed that was used."""

    rates: pl.DataFrame
    seed: int


def default_folder(sweep: Sweep) -> Path:
    """A name that the same sweep gets again and another does not."""
    return Path(f"sweep-{digest(sweep.describe())[:8]}")


def run_sweep(
    sweep: Sweep,
    folder: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    notify: Callable[[str], None] = lambda text: None,
) -> SweepResult:
    """Run the trials that the folder lacks, then write its tables.

    Parameters
    ----------
    jobs
        Local processes; one per core if omitted.
    scheduler
        The address of a Dask scheduler whose workers run the trials instead.
    notify
        Called with what the user should know meanwhile, such as the seed.
    """
    if "factor" in sweep.method:
        import_extra("flint", extra="algebra", purpose="--method factor")
    _settle(sweep, folder)  # refuse before anything is created or connected
    with cluster_engine(scheduler) if scheduler is not None else local_engine(jobs) as engine:
        _create(folder)
        with open_journal(folder / JOURNAL) as journal:
            sweep, manifest = _settle(sweep, folder)  # again, now that no one else can write
            if len(journal) and not manifest.runs:
                raise _unrecorded("trials", folder)
            notify(_opening(sweep, folder, len(journal)))
            if len(journal) < sweep.trial_count:
                manifest = manifest.with_run(engine.name)
                manifest.write(folder)
                if changes := manifest.changed_versions():
                    notify(f"Warning: this folder mixes versions: {', '.join(changes)}")
                if not engine.slots():
                    notify("The scheduler has no workers yet: waiting for one")
                _fill(journal, sweep, engine, progress)
            progress("Writing tables", None)
            return SweepResult(
                rates=_write_tables(journal, sweep, folder), seed=manifest.sweep["seed"]
            )


def _settle(sweep: Sweep, folder: Path) -> tuple[Sweep, Manifest]:
    """The sweep with its seed, and the folder's record, new or found."""
    manifest = Manifest.read(folder)
    if sweep.seed is None:
        sweep = replace(sweep, seed=manifest.sweep["seed"] if manifest else draw_seed())
    if manifest:
        manifest.require_same(sweep.describe(), folder)
        return sweep, manifest
    found = [
        name for name in (TRIALS, RATES, SKIPPED, *CURVES, *HEAT_MAP) if (folder / name).exists()
    ]
    if found:
        raise _unrecorded(found[0], folder)
    skipped = len(sweep.source.skipped)
    return sweep, Manifest(sweep=sweep.describe(), trials=sweep.trial_count, skipped=skipped)


def _unrecorded(what: str, folder: Path) -> InputError:
    cause = f"this folder holds {what} but no {MANIFEST}: choose another with --out"
    return InputError(cause, file=folder)


def _create(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError("a sweep needs a folder, but a file is in the way", file=folder) from None


def _opening(sweep: Sweep, folder: Path, done: int) -> str:
    resumed = f"; {done:,} are done already" if done else ""
    return f"{sweep.trial_count:,} trials with seed {sweep.seed} into {folder}{resumed}"


def _fill(journal: Journal, sweep: Sweep, engine: Engine, progress: Progress) -> None:
    total = sweep.trial_count
    left, done = total - len(journal), 0
    progress("Starting; the first run compiles", None)
    for finished in run_trials(engine, sweep.trials(journal.missing(total)), left):
        journal.add(trial.row(outcome) for trial, outcome in finished)
        done += len(finished)
        if done < left and not finished and not engine.slots():
            progress("Waiting for a Dask worker", None)
        elif done:  # the share is of this run's work, or the time left would be wrong
            progress(f"{total - left + done:,} of {total:,} trials", done / left)


def _write_tables(journal: Journal, sweep: Sweep, folder: Path) -> pl.DataFrame:
    import polars as pl

    from msrecon.formats.write import write_table
    from msrecon.study.sweep.tables import rate_table, write_trials

    if sweep.source.skipped:
        write_table(folder / SKIPPED, pl.DataFrame(sweep.source.skipped))
    write_trials(journal, folder / TRIALS)
    rates = rate_table(pl.scan_parquet(folder / TRIALS, glob=False), per_subject=sweep.per_subject)
    write_table(folder / RATES, rates)
    return rates
