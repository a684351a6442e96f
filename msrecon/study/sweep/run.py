"""Run a sweep into its folder, take it up where it stopped, or extend it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from msrecon._notebook import card
from msrecon.errors import InputError, import_extra
from msrecon.progress import Progress, silent
from msrecon.study.seed import draw_seed
from msrecon.study.sweep.cluster import cluster_engine
from msrecon.study.sweep.design import KEY_COLUMNS, Sweep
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


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SweepResult:
    """A finished sweep.

    Attributes
    ----------
    rates
        A row for each setting and method that was asked for.
    seed
        The one that was given, or drawn.
    folder
        Where the trials are kept, if `sweep` was given one.
    """

    rates: pl.DataFrame
    folder_rates: pl.DataFrame  # rates.csv, which also counts what earlier runs left in the folder
    seed: int
    folder: Path | None
    stored: pl.LazyFrame

    @property
    def trials(self) -> pl.DataFrame:
        """A row for each trial behind `rates`."""
        return self.stored.collect()

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def _repr_html_(self) -> str:
        from msrecon.study.sweep.summary import main_columns

        return card(self._title(), {"Folder": self.folder}) + main_columns(self.rates)._repr_html_()

    def _title(self) -> str:
        exact, trials = (self.rates[name].sum() for name in ("exact", "trials"))
        settings = f"{len(self.rates):,} setting{'s' * (len(self.rates) > 1)}"
        return f"Sweep of {settings}, seed {self.seed}: {exact:,} of {trials:,} trials exact"


def default_folder(sweep: Sweep) -> Path:
    """A name that the same sweep gets again, even with other values of p or more replicates."""
    described = sweep.describe()
    lasting = {key: value for key, value in described.items() if key not in ("p", "replicates")}
    # Release 0.1.0 named a folder after the whole description.
    released, name = (Path(f"sweep-{digest(keys)[:8]}") for keys in (described, lasting))
    return released if released.is_dir() else name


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
            mark = int(digest(sweep.describe())[:7], 16) + 1
            journal.renumber(mark, KEY_COLUMNS, sweep.numbering(), sweep.trial_count)
            done = journal.count_below(sweep.trial_count)
            notify(_opening(sweep, folder, done, len(journal) - done))
            if done < sweep.trial_count:
                manifest = manifest.with_run(engine.name)
                manifest.write(folder)
                if changes := manifest.changed_versions():
                    notify(f"Warning: this folder mixes versions: {', '.join(changes)}")
                if not engine.slots():
                    notify("The scheduler has no workers yet: waiting for one")
                _fill(journal, sweep, engine, progress)
            progress("Writing tables", None)
            return _write_tables(journal, sweep, folder, manifest.sweep["seed"])


def _settle(sweep: Sweep, folder: Path) -> tuple[Sweep, Manifest]:
    """The sweep with its seed, and the folder's record as this run will leave it."""
    manifest = Manifest.read(folder)
    if sweep.seed is None:
        sweep = replace(sweep, seed=manifest.sweep["seed"] if manifest else draw_seed())
    if manifest:
        manifest.require_compatible(sweep.describe(), folder)
        return sweep, replace(manifest, sweep=sweep.describe(), trials=sweep.trial_count)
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


def _opening(sweep: Sweep, folder: Path, done: int, others: int) -> str:
    resumed = f"; {done:,} are done already" if done else ""
    beside = f"; the folder's tables also hold {others:,} earlier trials" if others else ""
    return f"{sweep.trial_count:,} trials with seed {sweep.seed} into {folder}{resumed}{beside}"


def _fill(journal: Journal, sweep: Sweep, engine: Engine, progress: Progress) -> None:
    total = sweep.trial_count
    left, done = total - journal.count_below(total), 0
    progress("Starting; the first run compiles", None)
    for finished in run_trials(engine, sweep.trials(journal.missing(total)), left):
        journal.add(trial.row(outcome) for trial, outcome in finished)
        done += len(finished)
        if done < left and not finished and not engine.slots():
            progress("Waiting for a Dask worker", None)
        elif done:  # the share is of this run's work, or the time left would be wrong
            progress(f"{total - left + done:,} of {total:,} trials", done / left)


def _write_tables(journal: Journal, sweep: Sweep, folder: Path, seed: int) -> SweepResult:
    import polars as pl

    from msrecon.formats.write import write_table
    from msrecon.study.sweep.summaries import rate_table, write_trials

    if sweep.source.skipped:
        write_table(folder / SKIPPED, pl.DataFrame(sweep.source.skipped))
    write_trials(journal, folder / TRIALS)
    every = pl.scan_parquet(folder.absolute() / TRIALS, glob=False)
    asked = every.filter(pl.col("trial") < sweep.trial_count)
    rates = folder_rates = rate_table(every, per_subject=sweep.per_subject)
    if len(journal) > sweep.trial_count:
        rates = rate_table(asked, per_subject=sweep.per_subject)
    write_table(folder / RATES, folder_rates)
    return SweepResult(
        rates=rates, folder_rates=folder_rates, seed=seed, folder=folder, stored=asked
    )
