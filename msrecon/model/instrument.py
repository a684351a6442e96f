"""What an instrument does to the true masses and counts."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.tolerance import Mass
from msrecon.errors import InputError
from msrecon.limits import MAX_FALSE_PEAKS
from msrecon.model.fields import number, over_preset, presets, table, text, whole_number
from msrecon.model.satellites import satellite_shift_da

DRIFT_PIVOT_DA = 1000.0
"""The mass at which ``offset_ppm`` holds, and the step of ``drift_ppm``."""

_RANGES = {
    "error_ppm": (0, 1e4),
    "offset_ppm": (-1e4, 1e4),
    "detection_floor": (0, 1),
    "min_copies": (0, math.inf),
    "lost_share": (0, 1),
    "intensity_scatter": (0, 10),
    "false_peaks": (0, MAX_FALSE_PEAKS),
    "isotope_errors": (0, 1),
    "drift_ppm": (-100, 100),
    "error_tails": (0, 0.5),
    "region_scatter": (0, 10),
    "repeats": (0, 100),
    "satellite_height": (0, 10),
}


@dataclass(frozen=True, kw_only=True)
class Instrument:
    """A mass spectrometer together with the software that turns its signal into neutral masses.

    The defaults are those of a perfect one.

    Attributes
    ----------
    error_ppm
        Standard deviation of each mass, or its scale if it has `error_tails`.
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
        False peaks per true peak. In a protein's list they are peptide-like.
    isotope_errors
        Chance that a mass is reported one isotope off.
    drift_ppm
        Change of the calibration error for each 1,000 Da. `offset_ppm` then holds at 1,000 Da.
    error_tails
        One over the degrees of freedom of Student's t, which the mass error follows. 0 is normal.
    length_response
        Signal per molecule of a piece of so many residues. Lengths between those listed are
        interpolated in the logarithms of both, and those beyond take the nearest value.
    region_scatter
        Standard deviation of the natural logarithm of a further factor on a piece's signal, which
        overlapping pieces share in part.
    max_peaks
        Entries that one run can give, foreign ones and repeats included. The tallest are kept.
    satellites
        Share of the true peaks that have a satellite, by its name or its signed mass.
    repeats
        Further entries per peak, each with a mass error of its own.
    satellite_height
        A satellite's usual height over its parent's. If it is set, the tallest satellites are those
        that are listed. At 0 they are a little lower than their parents, and fall more at random.

    Examples
    --------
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
    drift_ppm: float = 0.0
    error_tails: float = 0.0
    length_response: Mapping[int, float] = field(default_factory=dict, hash=False)
    region_scatter: float = 0.0
    max_peaks: float = math.inf
    satellites: Mapping[str, float] = field(default_factory=dict, hash=False)
    repeats: float = 0.0
    satellite_height: float = 0.0

    def __post_init__(self) -> None:
        checked = {
            "name": text(self.name, "name"),
            "resolving_power": number(
                self.resolving_power, "resolving_power", low=1, infinite=True
            ),
            "mass_range_da": _mass_range(self.mass_range_da),
            "length_response": _length_response(self.length_response),
            "max_peaks": _max_peaks(self.max_peaks),
            "satellites": _satellites(self.satellites),
            **{k: number(getattr(self, k), k, low=a, high=b) for k, (a, b) in _RANGES.items()},
        }
        for key, value in checked.items():
            object.__setattr__(self, key, value)
        if self.drift_ppm and math.isinf(self.mass_range_da[1]):
            raise InputError("drift_ppm grows with the mass, so mass_range_da needs an upper end")

    @classmethod
    def preset_names(cls) -> tuple[str, ...]:
        """The names that `preset` takes."""
        return tuple(presets("instrument"))

    @classmethod
    def preset(cls, name: str) -> Instrument:
        """``perfect``, ``orbitrap``, ``tof``, ``top-down`` or ``oligo-tof``."""
        return replace(cls.from_mapping({"preset": name}), name=name.lower())

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> Instrument:
        """From the keys of a TOML file: the attributes, and a ``preset`` to start from."""
        return cls(**over_preset(mapping, [one.name for one in fields(cls)], kind="instrument"))

    @property
    def is_perfect(self) -> bool:
        """Whether it reports every mass and count as it is."""
        return self == Instrument(name=self.name)

    @property
    def entries_per_true_peak(self) -> float:
        """Entries of the list for each true peak, with the foreign peaks and repeats it brings."""
        return (1 + self.false_peaks + sum(self.satellites.values())) * (1 + self.repeats)

    def offset_ppm_at(self, mass: Mass) -> Mass | float:
        """The calibration error at this mass."""
        if not self.drift_ppm:
            return self.offset_ppm
        return self.offset_ppm + self.drift_ppm * (mass / DRIFT_PIVOT_DA - 1)

    def response_at(self, lengths: Ints) -> Floats:
        """The signal per molecule of pieces of these lengths.

        >>> Instrument(length_response={4: 0.01, 16: 1}).response_at(np.array([2, 8, 30]))
        array([0.01, 0.1 , 1.  ])
        """
        knots, responses = np.log(list((self.length_response or {1: 1.0}).items())).T
        logs: Floats = np.interp(np.log(lengths), knots, responses)
        return np.exp(logs)

    def to_dict(self) -> dict[str, Any]:
        """The attributes, as `from_mapping` reads them."""
        return asdict(self)


def as_instrument(instrument: Instrument | str) -> Instrument:
    """The instrument itself, or the preset of this name."""
    return instrument if isinstance(instrument, Instrument) else Instrument.preset(instrument)


def _max_peaks(value: object) -> float:
    return math.inf if value == math.inf else whole_number(value, "max_peaks", low=1)


def _length_response(value: object) -> dict[int, float]:
    responses = {}
    for key, response in table(value, "length_response", "{ 5 = 0.1, 15 = 1.0 }").items():
        if not (key.isdecimal() and len(key) < 10 and int(key)):
            raise InputError(f"length_response takes numbers of residues, not {key!r}")
        responses[int(key)] = number(response, f"length_response.{key}", low=1e-100, high=1e6)
    return dict(sorted(responses.items()))


def _satellites(value: object) -> dict[str, float]:
    shares = table(value, "satellites", '{ sodium = 0.05, "-43.99" = 0.01 }')
    for name in shares:
        satellite_shift_da(name)
    return {k.lower(): number(share, f"satellites.{k}", high=1) for k, share in shares.items()}


def _mass_range(value: object) -> tuple[float, float]:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"mass_range_da must be two masses, as in [300, 6000], not {value!r}")
    low, high = (number(mass, "mass_range_da", infinite=True) for mass in value)
    if low >= high:
        raise InputError(f"mass_range_da must run from low to high, not from {low:g} to {high:g}")
    return low, high
