"""The kinds of ion in a ladder, and what is believed of each before the data are seen."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

from msrecon.chemistry.ions import IONS
from msrecon.chemistry.masses import WATER, formula_mass

# The share of a series' signal at each whole dalton from -3 to +3.
_PLAIN_SHIFTS = (0.003, 0.01, 0.08, 0.72, 0.15, 0.03, 0.007)
_GAINING_SHIFTS = (0.003, 0.01, 0.05, 0.5, 0.35, 0.07, 0.017)
_LOSING_SHIFTS = (0.003, 0.02, 0.18, 0.61, 0.15, 0.03, 0.007)
_EVEN_SHIFTS = (0.005, 0.035, 0.29, 0.34, 0.29, 0.035, 0.005)

_ELECTRON_LED = {"c": 0.45, "z": 0.45, "y": 0.15, "b": 0.1}
_COLLISION_LED = {"c": 0.05, "z": 0.05, "y": 0.4, "b": 0.4}
_BY_PRODUCT = 0.05
_EVEN_PRESENCE = 0.3

_OFFSETS_DA = {name: ion.offset_da for name, ion in IONS.items()} | {
    "a": -formula_mass("CO"),
    "b-H2O": -WATER,
    "y-H2O": 0.0,
}


@dataclass(frozen=True, kw_only=True)
class Series:
    """One kind of ion.

    Attributes
    ----------
    main
        Whether one such peak is enough to propose a site. The others only add support.
    presence, shifts
        Starting values for those of `LadderModel`.
    before_proline
        Factor on its presence at a bond before proline, whose ring holds c and z ions together.
    """

    name: str
    holds_n: bool
    offset_da: float
    main: bool
    presence: float
    shifts: tuple[float, ...]
    before_proline: float


def ion_mixes(ions: Collection[str]) -> list[tuple[Series, ...]]:
    """The named series and their by-products, as electrons and as collisions would mix them.

    The two are tried apart because c and z ions, read backwards, can pass for y and b ions.

    >>> [[series.name for series in mix] for mix in ion_mixes(["b", "y"])]
    [['b', 'y', 'a', 'b-H2O', 'y-H2O']]
    """
    electrons, collisions = bool({"c", "z"} & set(ions)), bool({"b", "y"} & set(ions))
    by_products = ["b", "y", "a"] + ["b-H2O"] * collisions + ["y-H2O"] * (not electrons)
    names = list(dict.fromkeys([*ions, *by_products]))
    # Electron transfer also gives a radical a, and c less NH2: a and b with an extra hydrogen.
    transfer = {"c": _LOSING_SHIFTS, "z": _GAINING_SHIFTS}
    radicals = transfer | {"a": _GAINING_SHIFTS, "b": _GAINING_SHIFTS}
    kinds = [(_ELECTRON_LED, radicals)] * electrons + [(_COLLISION_LED, transfer)] * collisions
    return [
        tuple(
            Series(
                name=name,
                holds_n=name[0] in "abc",
                offset_da=_OFFSETS_DA[name],
                main=name in ions,
                presence=presence[name] if name in ions else _BY_PRODUCT,
                shifts=shifts.get(name, _PLAIN_SHIFTS),
                before_proline=0.05 if name in ("c", "z") else 1.0,
            )
            for name in names
        )
        for presence, shifts in kinds
    ]


def evened(mix: tuple[Series, ...]) -> tuple[Series, ...]:
    """The mix with its main series all alike, so that it prefers neither direction of reading.

    Neutral losses are all but left out: those of one terminus pass for those of the other.
    """

    def even(one: Series) -> Series:
        if one.main:
            return replace(one, presence=_EVEN_PRESENCE, shifts=_EVEN_SHIFTS)
        return one if one.name in IONS else replace(one, presence=_BY_PRODUCT / 100)

    return tuple(map(even, mix))
