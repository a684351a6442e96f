"""What became of one trial."""

from __future__ import annotations

from dataclasses import dataclass

UNFINISHED = ("timeout", "crashed", "refused")
"""Statuses of trials that gave no reconstruction. They count as not exact."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The measured part of a row of ``trials.parquet``.

    Attributes
    ----------
    status
        That of the reconstruction, or one of `UNFINISHED`.
    precision
        None if no residue was written.
    seconds
        Time to reconstruct, without simulation or compilation.
    method_used
        The method that ran, which is what ``auto`` chose.
    peaks
        Peaks in the spectrum, or distinct compositions where those are known.
    worker_deaths
        How often a process died while it ran this trial.
    compile_seconds
        What `seconds` leaves out. It is not stored.
    """

    status: str
    exact: bool = False
    false_claim: bool = False
    recall: float = 0.0
    precision: float | None = None
    seconds: float | None = None
    failed_stage: str | None = None
    reason: str | None = None
    method_used: str | None = None
    peaks: int | None = None
    worker_deaths: int = 0
    compile_seconds: float = 0.0
