"""A chain of any polymer but protein as it is written: symbols, each with tags if modified."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TypeVar

from msrecon._suggest import did_you_mean
from msrecon.chemistry.polymer import Group, Polymer
from msrecon.chemistry.shifts import NUMBER, SHIFT_DECIMALS, parse_shift
from msrecon.chemistry.usual_modifications import UsualModification
from msrecon.errors import InputError, warn

PROTECTED = "INFO:protected"
"""The tag of a monomer after which the chain does not break."""

Named = TypeVar("Named", Group, UsualModification)

_INSIDE = r"(?:[^][]|\[[^][]*\])*+"  # a formula may hold an isotope in brackets
_TAG = rf"\[({_INSIDE})\]"
_TYPESET = str.maketrans("\u2032\u2019\u2212\u2013", "''--")


def read_monomers(
    text: str, polymer: Polymer
) -> tuple[str, tuple[float, ...], float, float, tuple[int, ...]]:
    """The symbols, their shifts, the shifts of both ends, and the places of protected bonds.

    A tag is a signed mass, a formula, or the name of one of the polymer's modifications or end
    groups. White space, a FASTA header and the names of the ends, as in ``5'-ACG-3'``, are ignored.
    So are position numbers, unless a digit is a monomer.
    """
    first_tag, body, last_tag = _between_ends(_packed(text, polymer), polymer)
    symbols, shifts, protected = [], [], []
    monomers = re.findall(rf"(.)((?:\[{_INSIDE}\])*)", body)
    for position, (symbol, tags) in enumerate(monomers, 1):
        if symbol.upper() not in polymer.masses:
            raise InputError(not_a_monomer(symbol, position, polymer))
        symbols.append(symbol.upper())
        found = [_on_monomer(tag, symbols[-1], position, polymer) for tag in re.findall(_TAG, tags)]
        shifts.append(sum((shift_da for shift_da, _ in found), 0.0))
        protected += [position] * any(protects for _, protects in found)
    written = [symbol for symbol, _ in monomers]
    if any(map(str.islower, written)) and any(map(str.isupper, written)):
        warn("small letters are read as plain monomers; if they mark modifications, name those")
    first_da, last_da = _on_end(first_tag, 0, polymer), _on_end(last_tag, 1, polymer)
    return "".join(symbols), tuple(shifts), first_da, last_da, tuple(protected)


def not_a_monomer(symbol: str, position: int, polymer: Polymer) -> str:
    """The message for a sequence in the wrong alphabet."""
    problem = f"{symbol!r} at position {position} is no monomer of {polymer.name}"
    if symbol in "[]()+-":
        return f"{problem}: a modification follows its monomer, as in {polymer.common[0]}[+14.0157]"
    return f"{problem}, which has {', '.join(polymer.masses)}: check the sequence and --polymer"


def plain_signs(text: str) -> str:
    """The text with the primes and dashes of a keyboard in place of a typesetter's."""
    return text.translate(_TYPESET)


def by_name(name: str, known: Iterable[Named]) -> Named | None:
    """The one with this name, whatever the case and the spaces."""
    return next((one for one in known if one.name and _key(one.name) == _key(name)), None)


def stated_mass(text: str) -> float | None:
    """The shift that a signed number or ``Formula:...`` states. None for a name."""
    return parse_shift(text) if re.fullmatch(rf"(?i)[+-]{NUMBER}|formula:.*", text) else None


def end_shifts(end: int, polymer: Polymer) -> list[Group]:
    """The groups of the first end, 0, or of the last, each by its shift from the plain one."""
    plain_da = polymer.plain_ends_da[end]
    groups = polymer.end_groups[end]
    return [Group(name, round(mass_da - plain_da, SHIFT_DECIMALS)) for name, mass_da in groups]


def _key(name: str) -> str:
    return "".join(plain_signs(name).lower().split())


def _packed(text: str, polymer: Polymer) -> str:
    text = plain_signs(re.sub(r"\A\s*>.*[\r\n]", "", text)).strip().strip('"')
    if not any(map(str.isdigit, polymer.masses)):
        text = re.sub(rf"({_TAG})|(?<!\S)\d+(?!\S)", lambda found: found[1] or "", text)
    return "".join(text.split())


def _between_ends(text: str, polymer: Polymer) -> tuple[str, str, str]:
    """The tag of the first end, the monomers, and the tag of the last end."""
    # A name that could be a run of monomers is not looked for.
    first, last = (
        "" if set(name.upper()) <= polymer.masses.keys() else "".join(plain_signs(name).split())
        for name in polymer.end_names
    )
    if last and text.startswith(last) and not text.startswith(first):
        raise InputError(f"the sequence starts at its {last} end: write it from the other end")
    text = text.removeprefix(first).removeprefix("-") if first and text.startswith(first) else text
    text = text.removesuffix(last).removesuffix("-") if last and text.endswith(last) else text
    head, tail = re.match(rf"{_TAG}-", text), re.search(rf"-{_TAG}\Z", text)
    body = text[head.end() if head else 0 : tail.start() if tail else None]
    return head[1] if head else "", body, tail[1] if tail else ""


def _on_monomer(tag: str, symbol: str, position: int, polymer: Polymer) -> tuple[float, bool]:
    """The shift, and whether it protects the next bond."""
    if _key(tag) == _key(PROTECTED):
        return 0.0, True
    if (mass_da := stated_mass(tag)) is not None:
        return mass_da, False
    usual = [one for one in polymer.modifications if symbol in one.letters]
    if found := by_name(tag, usual):
        return found.mass_da, found.protects
    raise InputError(
        f"{polymer.name} has no modification {tag[:40]!r} of the {symbol} at position {position}. "
        f"A tag follows its monomer, and is a signed mass as in {symbol}[+14.0157]"
        + or_name(tag, usual)
    )


def _on_end(tag: str, end: int, polymer: Polymer) -> float:
    if (mass_da := stated_mass(tag) if tag else 0.0) is not None:
        return mass_da
    groups = end_shifts(end, polymer)
    if found := by_name(tag, groups):
        return found.mass_da
    raise InputError(
        f"{polymer.name} has no group {tag[:40]!r} on its {polymer.end_names[end]} end. "
        f"A tag is a signed mass as in [+79.9663]{or_name(tag, groups)}"
    )


def or_name(text: str, known: Iterable[Named]) -> str:
    """The end of a message, which offers the names that there are."""
    names = [one.name for one in known if one.name]
    return f", or a name: {did_you_mean(text[:40], names)}" if names else ""
