"""A laboratory: how far it digests, how it cuts and what its instrument reports."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from msrecon._notebook import card
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.tolerance import SIGMAS_PER_TOLERANCE, Tolerance
from msrecon.errors import InputError
from msrecon.model.cleavage import Cleavage
from msrecon.model.fields import checked_keys, number, text
from msrecon.model.instrument import Instrument

_REQUIRED = ("p", "cleavage", "instrument")


@dataclass(frozen=True, kw_only=True, repr=False)
class Laboratory:
    """Everything about an experiment but the protein and its amount.

    Attributes
    ----------
    name
        What results call it.
    p
        Probability that a bond of strength 1 is cut.
    cleavage, instrument
        How the chains are cut, and how their pieces are measured.
    source
        Where the values come from, for people to read. It changes no simulation.
    """

    name: str = "custom"
    p: float
    cleavage: Cleavage
    instrument: Instrument
    source: Mapping[str, Any] = field(default_factory=dict, hash=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", text(self.name, "name"))
        object.__setattr__(self, "p", number(self.p, "p", high=1))

    def __repr__(self) -> str:
        return f"<Laboratory {self.name}: {self.cleavage.name} cleavage at p = {self.p:.3g}>"

    def _repr_html_(self) -> str:
        return card(f"Laboratory {self.name}", self.facts())

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> Laboratory:
        """From the keys of a lab file. An instrument without a name takes the laboratory's."""
        if missing := [key for key in _REQUIRED if key not in mapping]:
            raise InputError(
                f"a laboratory needs p, [cleavage] and [instrument], and this lacks {missing[0]}; "
                "msrecon fit writes such a file"
            )
        values = checked_keys(mapping, ["name", *_REQUIRED, "source"], what="laboratory")
        for key in ("cleavage", "instrument", "source"):
            if not isinstance(values.get(key, {}), Mapping):
                raise InputError(f"{key} must be a table, headed [{key}], not {values[key]!r}")
        named = {"name": values.get("name", "custom")}
        values["cleavage"] = Cleavage.from_mapping({**named, **values["cleavage"]})
        values["instrument"] = Instrument.from_mapping({**named, **values["instrument"]})
        return cls(**values)

    @property
    def tolerance(self) -> Tolerance | None:
        """How far its masses may lie from the truth. None if they are exact."""
        offsets = (self.instrument.offset_ppm_at(mass) for mass in self.instrument.mass_range_da)
        worst = max(abs(offset) for offset in offsets)
        ppm = worst + SIGMAS_PER_TOLERANCE * self.instrument.error_ppm
        return Tolerance(ppm=float(f"{ppm:.2g}")) if ppm else None

    def check_polymer(self, polymer: Polymer) -> None:
        """Refuse another polymer than that of its cleavage: its instrument responds to that one."""
        if self.cleavage.polymer != polymer.name:
            raise InputError(
                f"the laboratory {self.name} is for {self.cleavage.polymer}, not {polymer.name}: "
                "check --polymer, or learn another with msrecon fit"
            )

    def p_for(self, cleavage: Cleavage) -> float | None:
        """Its p, unless this cleavage is of another kind, for which p means something else."""
        kinds = {(one.is_ladder, one.is_protease) for one in (cleavage, self.cleavage)}
        return self.p if len(kinds) == 1 else None

    def facts(self) -> dict[str, str]:
        """The main values in words, by label."""
        cleavage, run = self.cleavage, self.instrument
        low, high = run.mass_range_da
        room = f"at most {run.max_peaks:,} masses" if run.max_peaks < math.inf else "masses"
        satellites = sorted(run.satellites.items(), key=lambda item: -item[1])
        forms = (
            f"{cleavage.deamidation:.0%} of N and Q deamidated, "
            f"{cleavage.oxidation:.0%} of M oxidized"
        )
        return {
            "Cleavage": f"{cleavage.name} at p = {self.p:.2g}",
            "Favours": cleavage.favoured(),
            **(
                {"Modified": forms}
                if cleavage.polymer == PROTEIN.name
                else {"Polymer": cleavage.polymer}
            ),
            "Each run": f"{room} from {low:,.0f} to {high:,.0f} Da, "
            f"with {run.repeats:.2g} repeats for each peak",
            "Mass error": f"{run.error_ppm:.2g} ppm about an offset of {run.offset_ppm:+z.2f} ppm, "
            f"which drifts by {run.drift_ppm:+z.2f} ppm for each 1,000 Da",
            "Background": f"{run.false_peaks:.2f} unrelated masses for each true one",
            "Satellites": ", ".join(f"{k.replace('_', ' ')} {v:.0%}" for k, v in satellites),
        }

    def to_dict(self) -> dict[str, Any]:
        """The attributes, as `from_mapping` reads them."""
        return {
            "name": self.name,
            "p": self.p,
            "cleavage": self.cleavage.to_dict(),
            "instrument": self.instrument.to_dict(),
            "source": dict(self.source),
        }
