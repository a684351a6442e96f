"""The kinds of ion in a ladder, and what is believed of each before the data are seen."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msrecon._arrays import Bools, Floats, Ints
from msrecon.chemistry.ions import IONS
from msrecon.chemistry.masses import PROTON, WATER, formula_mass

# Starting values for the chance that a broken bond gives each ion. All are fitted.
_ELECTRON_LED = {"c": 0.55, "z": 0.55, "y": 0.15, "b": 0.15}
_COLLISION_LED = {"c": 0.05, "z": 0.05, "y": 0.5, "b": 0.5}
_BY_PRODUCT = 0.08

_OFFSETS_DA = {name: ion.offset_da for name, ion in IONS.items()} | {
    "a": -formula_mass("CO"),
    "b-H2O": -WATER,
    "y-H2O": 0.0,
}
_FAMILIES = {"b": 0, "y": 0, "c": 1, "z": 1, "b-H2O": 2, "y-H2O": 2, "a": 3}
_TRANSFERS = {"c": -1, "z": 1}
_RADICALS = {"a": 1, "b": 1}  # electrons also give a radical a, and c less NH2


@dataclass(frozen=True)
class Mix:
    """The series of a ladder. Each array has an entry for each of `names`.

    Attributes
    ----------
    named
        The series that the cleavage names. The others are their by-products.
    by_electrons
        Whether electrons break most bonds, or collisions do.
    protonated
        Whether every mass is a proton too heavy, as when MH+ values are taken for neutral ones.
    """

    names: tuple[str, ...]
    named: frozenset[str]
    by_electrons: bool
    protonated: bool = False

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def holds_n(self) -> Bools:
        """Whether the ion holds the N-terminus."""
        return np.array([name[0] in "abc" for name in self.names])

    @cached_property
    def offset_da(self) -> Floats:
        """The ion's mass less that of its residues."""
        return np.array([_OFFSETS_DA[name] + PROTON * self.protonated for name in self.names])

    @cached_property
    def main(self) -> Bools:
        """Whether one such peak is enough to propose a site. The others only add support."""
        return np.array([name in self.named for name in self.names])

    @cached_property
    def kinship(self) -> Floats:
        """By pair of series: 1 if one passes for the other in a ladder that is read backwards.

        Those share their estimates, or a fit to one direction would confirm that direction.
        """
        family = np.array([_FAMILIES[name] for name in self.names])
        return np.asarray(family[:, None] == family, np.float64)

    @cached_property
    def presence(self) -> Floats:
        """The starting value of the chance that a broken bond gives this ion."""
        usual = _ELECTRON_LED if self.by_electrons else _COLLISION_LED
        return np.array([usual[name] if name in self.named else _BY_PRODUCT for name in self.names])

    @cached_property
    def transfer(self) -> Ints:
        """The hydrogen atoms that some of these ions gain."""
        gains = _TRANSFERS | (_RADICALS if self.by_electrons else {})
        return np.array([gains.get(name, 0) for name in self.names])

    @cached_property
    def transfer_share(self) -> Floats:
        """The starting value of the share of the ions that do."""
        return np.array([0.2 if name in _TRANSFERS else 0.6 for name in self.names])

    @cached_property
    def before_proline(self) -> Floats:
        """The factor on its presence before proline, whose ring holds c and z ions together."""
        return np.array([0.05 if name in _TRANSFERS else 1.0 for name in self.names])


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
    return [Mix(names, frozenset(ions), by_electrons) for by_electrons in kinds]
