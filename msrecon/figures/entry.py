"""One result with all that is needed to show its evidence."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from msrecon.inference.settings import Settings
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum

if TYPE_CHECKING:
    from msrecon.study.round_trip import Experiment


@dataclass(frozen=True, kw_only=True)
class ReportEntry:
    """A result, as the report and the evidence figure take it.

    Attributes
    ----------
    spectrum
        The peaks that it was read from. None for a multiset or for known compositions.
    reference
        A known sequence, or the chains of a mixture, to score the result against.
    details
        Further rows for the table of settings, such as the source file or the seed.
    """

    title: str
    result: Reconstruction
    spectrum: Spectrum | None = None
    settings: Settings = field(default_factory=Settings)
    reference: str | tuple[str, ...] | None = None
    details: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, shown: Experiment | ReportEntry, *, title: str = "") -> ReportEntry:
        """The entry of a simulated experiment. An entry stays as it is."""
        if isinstance(shown, ReportEntry):
            return shown
        sample = shown.sample
        chains = tuple(chain.sequence for chain in sample.chains)
        polymer = shown.settings.chemistry.polymer
        kind = polymer.name if len(chains) == 1 else "mixture"
        return cls(
            title=title or f"Simulated {kind} of {len(sample.form):,} residues",
            result=shown.result,
            spectrum=shown.data if isinstance(shown.data, Spectrum) else None,
            settings=shown.settings,
            reference=chains if len(chains) > 1 else chains[0],
            details={
                "simulated p": sample.p,
                "simulated molecules": f"{sample.molecules:g}",
                "instrument": sample.instrument.name,
                "scans": len(shown.scans) or None,
                "seed": sample.seed,
            },
        )
