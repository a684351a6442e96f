"""A polymer from the keys of its TOML file."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Callable, Mapping
from functools import cache, partial
from importlib import resources
from typing import Any, TypeVar

from msrecon.chemistry.masses import WATER
from msrecon.chemistry.monomer_text import by_name
from msrecon.chemistry.polymer import PROTEIN, Group, Monomer, Polymer
from msrecon.chemistry.shifts import NUMBER, parse_shift
from msrecon.chemistry.usual_modifications import UsualModification
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_MONOMER_DA, MAX_MONOMERS, MAX_POLYMER_NAMES, MIN_MONOMER_DA
from msrecon.model.fields import checked_keys, choice, number, table, text, under

SHIPPED = ("protein", "rna", "dna")

_KEYS = ("name", "monomers", "frequencies", "ends", "ladders", "modifications", "hidden")
_SIDES = ("first", "last")
_SAME_DA = 1e-3  # 1 ppm of a piece of 1,000 Da, which no instrument here tells apart
_LONGEST_NAME = 60  # fits a line of what the commands print
_GROUPS, _SHIFT = "{ first = { OH = 0 } }", '{ shift = "CH2", on = "AC" }'

Part = TypeVar("Part")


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
    masses = _part(keys, "monomers", {}, _masses)
    weights = _part(keys, "frequencies", {}, partial(_weights, masses))
    return Polymer(
        name=_part(keys, "name", "custom", _name),
        monomers=tuple(
            Monomer(symbol, mass_da, weights[symbol] / sum(weights.values()))
            for symbol, mass_da in masses.items()
        ),
        **_part(keys, "ends", {}, partial(_ends, min(masses.values()))),
        ladder_forms=_part(keys, "ladders", {}, _ladders) if "ladders" in keys else (),
        modifications=_part(keys, "modifications", {}, partial(_modifications, masses)),
        hidden=_part(keys, "hidden", "", partial(text, key="hidden")),
    )


def _part(keys: Mapping[str, Any], key: str, default: object, read: Callable[[Any], Part]) -> Part:
    with under(key):
        return read(keys.get(key, default))


def _name(given: object) -> str:
    if _word(given, "name").lower() == PROTEIN.name:
        raise InputError('protein is built in: give this polymer a name, as in name = "mine"')
    return _word(given, "name")


def _word(given: object, key: str) -> str:
    word = text(given, key).strip()
    if not 0 < len(word) <= _LONGEST_NAME or re.search(r"[\x00-\x1f\x7f-\x9f]", word):
        raise InputError(f"{key} must be 1 to {_LONGEST_NAME} characters on one line")
    return word


def _tag(name: str, key: str) -> str:
    """A name that a sequence can hold in brackets."""
    if re.search(r"[][]|^[+-]", _word(name, f"a name in {key}")):
        raise InputError(f"the name {name!r} in {key} must hold no bracket, and start with no sign")
    return name.strip()


def _mass(value: object, key: str, *, low: float = -MAX_MONOMER_DA) -> float:
    """A number of daltons, or a formula."""
    if isinstance(value, str):
        try:
            is_number = re.fullmatch(rf"[+-]?{NUMBER}", value.strip())
            value = float(value) if is_number else parse_shift(f"Formula:{value}")
        except InputError:
            raise InputError(
                f'{key} must be a number of daltons or a formula such as "C2H4O", not {value!r:.60}'
            ) from None
    return number(value, key, low=low, high=MAX_MONOMER_DA)


def _masses(given: object) -> dict[str, float]:
    entries = table(given, "monomers", "{ A = 138.008196 }")
    if len(entries) < 2:
        raise InputError("[monomers] must give at least two, each as symbol = mass or formula")
    if len(entries) > MAX_MONOMERS:
        raise LimitError(f"there are {len(entries)} monomers; the limit is {MAX_MONOMERS}")
    masses: dict[str, float] = {}
    for symbol, value in entries.items():
        with under(symbol):
            if not re.fullmatch("[A-Z0-9]", symbol):
                hint = ": put it above [monomers]" if symbol in _KEYS else ""
                raise InputError(
                    f"a monomer's symbol is one capital letter or digit, not {symbol!r:.40}{hint}"
                )
            mass_da = _mass(value, f"monomers.{symbol}", low=MIN_MONOMER_DA)
            if same := [one for one in masses if abs(masses[one] - mass_da) < _SAME_DA]:
                raise InputError(
                    f"the monomers {same[0]} and {symbol} both weigh {mass_da:.3f} Da, so no mass "
                    "can tell them apart: give them one symbol"
                )
            masses[symbol] = mass_da
    return masses


def _weights(masses: Mapping[str, float], given: object) -> dict[str, float]:
    stated = checked_keys(table(given, "frequencies", "{ A = 3 }"), masses, what="frequencies")
    if stated and (missing := [symbol for symbol in masses if symbol not in stated]):
        raise InputError(f"[frequencies] lacks {missing[0]}: give every monomer's, or none")
    return {
        one: _part(stated, one, 1, partial(number, key=f"frequencies.{one}", low=1e-6, high=1e12))
        for one in masses
    }


def _ends(lightest_da: float, given: object) -> dict[str, Any]:
    keys = checked_keys(table(given, "ends", _GROUPS), ("names", "piece", *_SIDES), what="ends")
    piece_da = _part(keys, "piece", WATER, partial(_mass, key="ends.piece"))
    groups = tuple(one or (Group("", 0.0),) for one in _by_side(keys, "ends"))
    if lightest_da + piece_da + sum(min(0, *(one.mass_da for one in end)) for end in groups) < 1:
        raise InputError("the ends would leave a chain of one monomer no mass")
    names = _part(keys, "names", list(_SIDES), _end_names)
    return {"piece_da": piece_da, "end_names": names, "end_groups": groups}


def _end_names(given: object) -> tuple[str, ...]:
    names = tuple(_word(one, "ends.names") for one in given) if isinstance(given, list) else ()
    if not len(names) == len({name.lower() for name in names}) == 2:
        raise InputError(f"""ends.names must be two names, as in ["5'", "3'"], not {given!r:.60}""")
    return names


def _ladders(given: object) -> tuple[tuple[Group, ...], ...]:
    keys = checked_keys(table(given, "ladders", _GROUPS), _SIDES, what="ladders")
    return _by_side(keys, "ladders")


def _by_side(keys: Mapping[str, Any], key: str) -> tuple[tuple[Group, ...], ...]:
    return tuple(_part(keys, side, {}, partial(_groups, f"{key}.{side}")) for side in _SIDES)


def _groups(key: str, given: object) -> tuple[Group, ...]:
    groups = []
    for name, value in _entries(given, key, '{ phosphate = "HPO3" }').items():
        with under(name):
            groups.append(Group(_tag(name, key), _mass(value, f"{key}.{name}")))
    return tuple(groups)


def _entries(given: object, key: str, example: str) -> dict[str, Any]:
    entries = table(given, key, example)
    if len(entries) > MAX_POLYMER_NAMES:
        raise LimitError(f"{key} has {len(entries):,} entries; the limit is {MAX_POLYMER_NAMES}")
    return entries


def _modifications(masses: Mapping[str, float], given: object) -> tuple[UsualModification, ...]:
    found: list[UsualModification] = []
    for name, entry in _entries(given, "modifications", f"{{ methyl = {_SHIFT} }}").items():
        with under(name):
            if other := by_name(name, found):
                raise InputError(f"{other.name!r} and {name!r} differ only in case or spaces")
            found.append(_modification(_tag(name, "modifications"), entry, masses))
    return tuple(found)


def _modification(name: str, given: object, masses: Mapping[str, float]) -> UsualModification:
    key = f"modifications.{name}"
    keys = checked_keys(table(given, key, _SHIFT), ("shift", "on", "protects"), what=key)
    if "shift" not in keys:
        raise InputError(f"{key} lacks its shift, as in {_SHIFT}")
    shift_da, protects = _mass(keys["shift"], f"{key}.shift"), keys.get("protects", False)
    if not shift_da:
        raise InputError(f"{key} changes no mass, so none can show it: say so in the key hidden")
    letters = "".join(dict.fromkeys(text(keys.get("on", "".join(masses)), f"{key}.on")))
    if not letters or not set(letters) <= masses.keys():
        raise InputError(f"{key}.on must be some of {''.join(masses)!r}, not {keys['on']!r:.40}")
    if min(masses[letter] for letter in letters) + shift_da < MIN_MONOMER_DA:
        raise InputError(f"{key} would leave a monomer under {MIN_MONOMER_DA:g} Da")
    if not isinstance(protects, bool):
        raise InputError(f"{key}.protects must be true or false, not {protects!r:.40}")
    return UsualModification(name, shift_da, letters, protects=protects)
