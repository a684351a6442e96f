"""How a reconstruction was made: the peaks, the method, and what it estimated."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from msrecon._arrays import Floats
from msrecon._plural import counted
from msrecon.cli.text.layout import Row
from msrecon.model.reasons import findings
from msrecon.model.result import Reconstruction, estimated

_ESTIMATES = {
    "p": "cut probability p = {:.3g}",
    "molecules": "amount {:.2g}",
    "length": "length {:,.0f}",
    "intact_mass_da": "intact mass {:.3f} Da",
    "mass_error_ppm": "mass error {:.2f} ppm",
    "mass_offset_ppm": "calibration offset {:+z.2f} ppm",
    "mass_range_da": "pieces from {0[0]:.0f} to {0[1]:.0f} Da",
    "lost_share": "{:.0%} of peaks lost",
    "damage": "{0[0]:.1%} of substrings lost, {0[1]:.1%} wrong",
}


def peak_summary(masses: Floats) -> str:
    """How many sorted masses there are, and their range."""
    span = f" from {masses[0]:.1f} to {masses[-1]:.1f} Da" if len(masses) > 1 else ""
    return counted(len(masses), "peak") + span


def method_rows(result: Reconstruction) -> list[Row]:
    """The method, why it was chosen, and what it made of the experiment."""
    return [
        (
            "Method",
            ", because ".join(filter(None, (result.method, findings(result.method_reason)))),
        ),
        ("Estimates", _estimates(estimated(result))),
    ]


def _estimates(estimates: Mapping[str, Any]) -> str:
    known = {key: value for key, value in estimates.items() if value is not None}
    if "wrong_share" in known:
        known["damage"] = known.pop("lost_share"), known["wrong_share"]
    whose = "for the first run, " * (len(known.get("runs", ())) > 1)
    return whose + ", ".join(
        form.format(known[key]) for key, form in _ESTIMATES.items() if key in known
    )
