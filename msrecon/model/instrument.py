"""What an instrument does to the true masses and counts."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from msrecon.errors import InputError
from msrecon.model.fields import number, over_preset, presets, text

_RANGES = {
    "error_ppm": (0, 1e4),
    "offset_ppm": (-1e4, 1e4),
    "detection_floor": (0, 1),
    "min_copies": (0, math.inf),
    "lost_share": (0, 1),
    "intensity_scatter": (0, 10),
    "false_peaks": (0, 10),
    "isotope_errors": (0, 1),
}


@dataclass(frozen=True, kw_only=True)
class Instrument:
    """A mass spectrometer together with the software that turns its signal into neutral masses.

    The defaults are those of a perfect one.

    Attributes
    ----------
    error_ppm
        Standard deviation of each mass.
    offset_ppm
        Calibration error shared by all masses.
    resolving_power
        Peaks closer than mass / resolving power merge.
    mass_range_da
        The lightest and heaviest neutral mass that is seen.
    detection_floor
        Share of the tallest peak below which nothing is seen.
    min_copies
        Molecules that a peak needs to be seen.
    lost_share
        Chance that a peak is missed whatever its height.
    intensity_scatter
        Standard deviation of the natural logarithm of each intensity.
    false_peaks
        Peptide-like false peaks per true peak.
    isotope_errors
        Chance that a mass is reported one isotope off.

    >>> Instrument.from_mapping({"preset": "orbitrap", "error_ppm": 3}).error_ppm
    3.0
    """

    name: str = "custom"
    error_ppm: float = 0.0
    offset_ppm: float = 0.0
    resolving_power: float = math.inf
    mass_range_da: tuple[float, float] = (0.0, math.inf)
    detection_floor: float = 0.0
    min_copies: float = 0.0
    lost_share: float = 0.0
    intensity_scatter: float = 0.0
    false_peaks: float = 0.0
    isotope_errors: float = 0.0

    def __post_init__(self) -> None:
        checked = {
            "name": text(self.name, "name"),
            "resolving_power": number(
                self.resolving_power, "resolving_power", low=1, infinite=True
            ),
            "mass_range_da": _mass_range(self.mass_range_da),
            **{k: number(getattr(self, k), k, low=a, high=b) for k, (a, b) in _RANGES.items()},
        }
        for key, value in checked.items():
            object.__setattr__(self, key, value)

    @classmethod
    def preset_names(cls) -> tuple[str, ...]:
        """The names that `preset` takes."""
        return tuple(presets("instrument"))

    @classmethod
    def preset(cls, name: str) -> Instrument:
        """``perfect``, ``orbitrap``, ``tof`` or ``top-down``."""
        return replace(cls.from_mapping({"preset": name}), name=name.lower())

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> Instrument:
        """From the keys of a TOML file: the attributes, and a ``preset`` to start from."""
        return cls(**over_preset(mapping, [one.name for one in fields(cls)], kind="instrument"))

    @property
    def is_perfect(self) -> bool:
        """Whether it reports every mass and count as it is."""
        return self == Instrument(name=self.name)

    def to_dict(self) -> dict[str, Any]:
        """The attributes, as `from_mapping` reads them."""
        return asdict(self)


def as_instrument(instrument: Instrument | str) -> Instrument:
    """The instrument itself, or the preset of this name."""
    return instrument if isinstance(instrument, Instrument) else Instrument.preset(instrument)


def _mass_range(value: object) -> tuple[float, float]:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"mass_range_da must be two masses, as in [300, 6000], not {value!r}")
    low, high = (number(mass, "mass_range_da", infinite=True) for mass in value)
    if low >= high:
        raise InputError(f"mass_range_da must run from low to high, not from {low:g} to {high:g}")
    return low, high
