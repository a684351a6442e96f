"""One result with all that is needed to show its evidence."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from msrecon.inference.settings import Settings
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum


@dataclass(frozen=True, kw_only=True)
class ReportEntry:
    """A result, as the report and the evidence figure take it.

    Attributes
    ----------
    spectrum
        The peaks that it was read from. None for a multiset or for known compositions.
    reference
        A known sequence to score the result against.
    details
        Further rows for the table of settings, such as the source file or the seed.
    """

    title: str
    result: Reconstruction
    spectrum: Spectrum | None = None
    settings: Settings = field(default_factory=Settings)
    reference: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
