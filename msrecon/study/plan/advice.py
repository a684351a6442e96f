"""What one method needs of an experiment."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, kw_only=True)
class Advice:
    """A plan for one protein, instrument and method. None stands for "there is none".

    Attributes
    ----------
    p_range
        The lowest and highest cut probability that work with the amount at hand.
    p
        The cut probability to aim for, or the one that the caller stated.
    molecules_needed
        The amount that works at `p`.
    note
        Why something is missing, or what the figures take for granted.
    rates
        The simulated rates behind the advice, if it rests on any.
    """

    p_range: tuple[float, float] | None = None
    p: float | None = None
    molecules_needed: float | None = None
    note: str | None = None
    rates: pl.DataFrame | None = None
