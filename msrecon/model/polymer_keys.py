"""A polymer from the keys of its TOML file."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib import resources
from itertools import combinations
from typing import Any

from msrecon.chemistry.masses import WATER
from msrecon.chemistry.polymer import PROTEIN, Group, Monomer, Polymer
from msrecon.chemistry.shifts import parse_shift
from msrecon.chemistry.usual_modifications import UsualModification
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_MONOMER_DA, MAX_MONOMERS, MIN_MONOMER_DA
from msrecon.model.fields import checked_keys, choice, number, table, text

SHIPPED = ("protein", "rna", "dna")

_KEYS = ("name", "monomers", "frequencies", "ends", "ladders", "modifications", "hidden")
_SIDES = ("first", "last")
_SAME_DA = 1e-3


@cache
def shipped_polymer(name: str) -> Polymer:
    """One of `SHIPPED`.

    >>> shipped_polymer("rna").common
    'ACGU'
    """
    if (name := choice(name, "polymer", SHIPPED)) == PROTEIN.name:
        return PROTEIN
    source = resources.files("msrecon.model") / "presets" / "polymers" / f"{name}.toml"
    return polymer_from(tomllib.loads(source.read_text(encoding="utf-8")))


def polymer_from(mapping: Mapping[str, Any]) -> Polymer:
    """Only ``monomers`` is needed."""
    keys = checked_keys(mapping, _KEYS, what="polymer")
    monomers = _monomers(keys.get("monomers", {}), keys.get("frequencies", {}))
    ends = _table(keys, "ends", ("names", "piece", *_SIDES))
    names = ends.get("names", list(_SIDES))
    if not (isinstance(names, list) and len(names) == len(set(map(str, names))) == 2):
        raise InputError(f"""ends.names must be two names, as in ["5'", "3'"], not {names!r}""")
    ladders = _table(keys, "ladders", _SIDES)
    polymer = Polymer(
        name=text(keys.get("name", "custom"), "name"),
        monomers=monomers,
        piece_da=_mass(ends.get("piece", WATER), "ends.piece"),
        end_names=(text(names[0], "ends.names"), text(names[1], "ends.names")),
        end_groups=tuple(_groups(ends, "ends", side) or (Group("", 0.0),) for side in _SIDES),
        ladder_forms=tuple(_groups(ladders, "ladders", s) for s in _SIDES if "ladders" in keys),
        modifications=_modifications(keys.get("modifications", {}), monomers),
        hidden=text(keys.get("hidden", ""), "hidden"),
    )
    lightest_da = min(polymer.masses.values()) + min(polymer.piece_da, 0)
    if lightest_da + sum(min(0, *(one.mass_da for one in end)) for end in polymer.end_groups) < 1:
        raise InputError("the ends would leave a chain of one monomer no mass")
    return polymer


def _table(keys: Mapping[str, Any], key: str, known: tuple[str, ...]) -> dict[str, Any]:
    return checked_keys(table(keys.get(key, {}), key, "{ first = { OH = 0 } }"), known, what=key)


def _mass(value: object, key: str) -> float:
    """A number of daltons, or a formula."""
    if isinstance(value, str):
        try:
            return parse_shift(f"Formula:{value}")
        except InputError:
            raise InputError(
                f'{key} must be a number of daltons or a formula such as "C2H4O", not {value!r}'
            ) from None
    return number(value, key, low=-MAX_MONOMER_DA, high=MAX_MONOMER_DA)


def _monomers(given: object, frequencies: object) -> tuple[Monomer, ...]:
    masses = {
        symbol: _mass(value, f"monomers.{symbol}")
        for symbol, value in table(given, "monomers", "{ A = 138.008196 }").items()
    }
    if len(masses) < 2:
        raise InputError("[monomers] must give at least two, each as symbol = mass or formula")
    if len(masses) > MAX_MONOMERS:
        raise LimitError(f"there are {len(masses)} monomers; the limit is {MAX_MONOMERS}")
    for symbol, mass_da in masses.items():
        if len(symbol) != 1 or not (symbol.isascii() and (symbol.isdigit() or symbol.isupper())):
            raise InputError(f"a monomer's symbol is one capital letter or digit, not {symbol!r}")
        number(mass_da, f"monomers.{symbol}", low=MIN_MONOMER_DA, high=MAX_MONOMER_DA)
    for one, other in combinations(masses, 2):
        if abs(masses[one] - masses[other]) < _SAME_DA:
            raise InputError(
                f"the monomers {one} and {other} both weigh {masses[one]:.3f} Da, so no mass can "
                "tell them apart: give them one symbol"
            )
    stated = checked_keys(table(frequencies, "frequencies", "{ A = 3 }"), masses, what="frequency")
    if stated and (missing := [symbol for symbol in masses if symbol not in stated]):
        raise InputError(f"[frequencies] lacks {missing[0]}: give every monomer's, or none")
    weights = [number(stated.get(one, 1), f"frequencies.{one}", low=1e-6) for one in masses]
    return tuple(
        Monomer(symbol, mass_da, weight / sum(weights))
        for (symbol, mass_da), weight in zip(masses.items(), weights, strict=True)
    )


def _groups(keys: Mapping[str, Any], key: str, side: str) -> tuple[Group, ...]:
    given = table(keys.get(side, {}), f"{key}.{side}", '{ phosphate = "HPO3" }')
    return tuple(Group(name, _mass(one, f"{key}.{side}.{name}")) for name, one in given.items())


def _modifications(given: object, monomers: tuple[Monomer, ...]) -> tuple[UsualModification, ...]:
    found, example = [], '{ shift = "CH2", on = "AC" }'
    masses = {one.symbol: one.mass_da for one in monomers}
    for name, entry in table(given, "modifications", f"{{ methyl = {example} }}").items():
        key = f"modifications.{name}"
        keys = checked_keys(table(entry, key, example), ("shift", "on", "protects"), what=key)
        if "shift" not in keys:
            raise InputError(f"{key} lacks its shift, as in {example}")
        shift_da, protects = _mass(keys["shift"], f"{key}.shift"), keys.get("protects", False)
        letters = text(keys.get("on", "".join(masses)), f"{key}.on")
        if unknown := [letter for letter in letters if letter not in masses]:
            raise InputError(f"{key}.on holds {unknown[0]!r}, which is no monomer")
        if min(masses[letter] for letter in letters or masses) + shift_da < MIN_MONOMER_DA:
            raise InputError(f"{key} would leave a monomer under {MIN_MONOMER_DA:g} Da")
        if not isinstance(protects, bool):
            raise InputError(f"{key}.protects must be true or false, not {protects!r}")
        found.append(UsualModification(name, shift_da, letters, protects=protects))
    return tuple(found)
