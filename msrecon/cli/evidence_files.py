"""What `--report`, `--plot` and `--assigned` save."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msrecon.cli.output import warn
from msrecon.errors import InputError
from msrecon.formats.atomic import check_destination
from msrecon.formats.spool import Spool
from msrecon.formats.write import check_output, write_table
from msrecon.model.spectrum import Spectrum

if TYPE_CHECKING:
    from msrecon.figures.entry import ReportEntry
    from msrecon.study.round_trip import Experiment

PLOT_ENDINGS = (".png", ".svg", ".pdf")


@dataclass(kw_only=True)
class EvidenceFiles:
    """Gathers results for the files that were asked for. Bad names are refused before any work."""

    report: Path | None
    plot: Path | None
    assigned: Path | None
    _entries: Spool[ReportEntry] = field(default_factory=Spool)

    def __post_init__(self) -> None:
        check_ending(self.report, (".html", ".htm"))
        check_ending(self.plot, PLOT_ENDINGS)
        if self.assigned:
            check_output(self.assigned, "table")

    def add(self, data: object, **entry: Any) -> None:
        """Keep a result: what was reconstructed, and the other fields of a `ReportEntry`."""
        if self.report or self.plot or self.assigned:
            from msrecon.figures.entry import ReportEntry

            spectrum = data if isinstance(data, Spectrum) else None
            self._entries.append(ReportEntry(spectrum=spectrum, **entry))

    def add_experiment(self, name: str, experiment: Experiment) -> None:
        """Keep a simulated result."""
        if self.report or self.plot or self.assigned:
            from msrecon.figures.entry import ReportEntry

            self._entries.append(ReportEntry.of(experiment, title=name))

    def write(self) -> None:
        """Save the files. Several results share a report and a table, and number their plots."""
        with self._entries:
            self._write()

    def _write(self) -> None:
        if self.report and self._entries:
            from msrecon.figures.report import write_report

            write_report(self.report, self._entries)
        if (self.plot or self.assigned) and any(one.spectrum is None for one in self._entries):
            warn("--plot and --assigned show peaks, so they leave out a result that has no masses")
        if self.plot:
            _write_plots(self.plot, self._entries)
        if self.assigned:
            _write_assigned(self.assigned, self._entries)


def check_ending(path: Path | None, endings: tuple[str, ...]) -> None:
    """Refuse a place that cannot be written, or a name of another kind."""
    if path:
        check_destination(path)
        if path.suffix.lower() not in endings:
            raise InputError(
                f"the name must end in {'one of ' * (len(endings) > 1)}{', '.join(endings)}",
                file=path,
            )


def _write_plots(path: Path, entries: Spool[ReportEntry]) -> None:
    from msrecon.figures.evidence_plot import plot_evidence
    from msrecon.figures.style import save_figure

    for number, entry in enumerate(entries, 1):
        if entry.spectrum is not None:
            numbered = path.with_stem(f"{path.stem}-{number}")
            save_figure(plot_evidence(entry), numbered if len(entries) > 1 else path)


def _write_assigned(path: Path, entries: Spool[ReportEntry]) -> None:
    import polars as pl

    from msrecon.inference.evidence import assign_peaks

    tables = [
        assign_peaks(entry.spectrum, entry.result, entry.settings)
        .to_table()
        .with_columns(result=pl.lit(entry.title))
        for entry in entries
        if entry.spectrum is not None
    ]
    if tables:
        write_table(path, pl.concat(tables, how="diagonal_relaxed"))
