"""The kinds of ion in a ladder, and what is believed of each before the data are seen."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.chemistry.ions import IONS, end_ions
from msrecon.chemistry.masses import PROTON, WATER, formula_mass
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.inference.ladder.scale import Scale, scale_of

# Starting values for the chance that a broken bond gives each ion. All are fitted.
_ELECTRON_LED = {"c": 0.55, "z": 0.55, "y": 0.15, "b": 0.15}
_COLLISION_LED = {"c": 0.05, "z": 0.05, "y": 0.5, "b": 0.5}
_BY_PRODUCT = 0.08
_END_PIECE, _ITS_FORM = 0.7, 0.25

_OFFSETS_DA = {name: ion.offset_da for name, ion in IONS.items()} | {
    "a": -formula_mass("CO"),
    "b-H2O": -WATER,
    "y-H2O": 0.0,
}
_FAMILIES = {"b": "by", "y": "by", "c": "cz", "z": "cz", "b-H2O": "H2O", "y-H2O": "H2O", "a": "a"}
_TRANSFERS = {"c": -1, "z": 1}
_RADICALS = {"a": 1, "b": 1}  # electrons also give a radical a, and c less NH2


class Series(NamedTuple):
    """One kind of ion.

    Attributes
    ----------
    offset_da
        The ion's mass less that of its residues.
    family
        Those of one family pass for each other in a ladder that is read backwards.
    presence
        The starting value of the chance that a broken bond gives this ion.
    is_main
        Whether one such peak is enough to propose a site. The others only add support.
    is_plain
        Whether the bond's breaking alone gives it, with no loss or adduct.
    transfer
        The hydrogen atoms that some of these ions gain.
    """

    name: str
    holds_n: bool
    offset_da: float
    family: str
    presence: float
    is_main: bool
    is_plain: bool
    transfer: int = 0


@dataclass(frozen=True)
class Mix:
    """The series of a ladder. Each array has an entry for each, as `Series` describes.

    Attributes
    ----------
    by_electrons
        Whether electrons break most bonds.
    in_solution
        Whether the chain was cut before it was weighed. The list then also holds pieces from
        within it.
    isoforms_da
        By how much other molecules of the sample are heavier. Their series stand last, in pairs.
    protonated
        Whether every mass is a proton too heavy, as when MH+ values are taken for neutral ones.
    """

    series: tuple[Series, ...]
    polymer: Polymer = PROTEIN
    by_electrons: bool = False
    in_solution: bool = False
    isoforms_da: tuple[float, ...] = ()
    protonated: bool = False

    def __len__(self) -> int:
        return len(self.series)

    @cached_property
    def scale(self) -> Scale:
        """That of the polymer."""
        return scale_of(self.polymer)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """As results give them."""
        return tuple(one.name for one in self.series)

    @cached_property
    def holds_n(self) -> Bools:
        """Whether the ion holds the N-terminus, or the first end."""
        return np.array([one.holds_n for one in self.series])

    @cached_property
    def offset_da(self) -> Floats:
        """With the proton, if there is one."""
        return np.array([one.offset_da + PROTON * self.protonated for one in self.series])

    @cached_property
    def main(self) -> Bools:
        """By series."""
        return np.array([one.is_main for one in self.series])

    @cached_property
    def kinship(self) -> Floats:
        """By pair of series: 1 if they are of one family.

        Those share their estimates, or a fit to one direction would confirm that direction.
        """
        family = np.array([one.family for one in self.series])
        return np.asarray(family[:, None] == family, np.float64)

    @cached_property
    def presence(self) -> Floats:
        """By series."""
        return np.array([one.presence for one in self.series])

    @cached_property
    def transfer(self) -> Ints:
        """By series."""
        return np.array([one.transfer for one in self.series])

    @cached_property
    def transfer_share(self) -> Floats:
        """The starting value of the share of the ions that gain them."""
        return np.array([0.2 if name in _TRANSFERS else 0.6 for name in self.names])

    @cached_property
    def before_proline(self) -> Floats:
        """The factor on its presence before proline, whose ring holds c and z ions together."""
        return np.array([0.05 if name in _TRANSFERS else 1.0 for name in self.names])

    def with_isoforms(self, shifts_da: Collection[float]) -> Mix:
        """With two series for each molecule that is so much heavier, as either end may be."""
        further = (
            Series(name, own.holds_n, own.offset_da + da, name, own.presence / 2, False, False)
            for da in shifts_da
            for own in self.series
            if own.is_main
            for name in [f"{own.name} {da:+.2f} Da"]
        )
        return replace(self, series=(*self.series, *further), isoforms_da=tuple(shifts_da))


def ion_mixes(ions: Collection[str], activation: str | None = None) -> list[Mix]:
    """The named series and their by-products, as electrons and as collisions would mix them.

    The two are tried apart because c and z ions, read backwards, can pass for y and b ions. An
    `activation` that names only one of them settles it.

    >>> [mix.names for mix in ion_mixes(["b", "y"])]
    [('b', 'y', 'a', 'b-H2O', 'y-H2O')]
    >>> [mix.by_electrons for mix in ion_mixes("bycz") + ion_mixes("bycz", "etd")]
    [True, False, True]
    """
    electrons, collisions = bool({"c", "z"} & set(ions)), bool({"b", "y"} & set(ions))
    if collisions and activation == "cid":
        ions, electrons = [ion for ion in ions if ion in "by"], False
    by_products = ["b", "y", "a"] + ["b-H2O", "y-H2O"] * collisions
    names = tuple(dict.fromkeys([*ions, *by_products]))
    kinds = [True] * electrons + [False] * (collisions and not (electrons and activation == "etd"))
    return [
        Mix(tuple(_ion(name, name in set(ions), kind) for name in names), by_electrons=kind)
        for kind in kinds
    ]


def _ion(name: str, is_main: bool, by_electrons: bool) -> Series:
    usual = _ELECTRON_LED if by_electrons else _COLLISION_LED
    return Series(
        name=name,
        holds_n=name[0] in "abc",
        offset_da=_OFFSETS_DA[name],
        family=_FAMILIES[name],
        presence=usual[name] if is_main else _BY_PRODUCT,
        is_main=is_main,
        is_plain=name in IONS,
        transfer=(_TRANSFERS | (_RADICALS if by_electrons else {})).get(name, 0),
    )


def end_pieces(polymer: Polymer) -> Mix:
    """The two ladders of a chain that is cut in solution, and the forms that only one has."""
    series = []
    for ion in end_ions(polymer):
        end, holds_n = ion.name, ion.terminus == "N"
        series.append(Series(end, holds_n, ion.offset_da, "", _END_PIECE, True, True))
        series += [
            Series(f"{end} {name}", holds_n, ion.offset_da + da, name, _ITS_FORM, False, False)
            for name, da in ion.forms
            if (name, da) not in polymer.adducts
        ]
    return Mix(tuple(series), polymer, in_solution=True)
