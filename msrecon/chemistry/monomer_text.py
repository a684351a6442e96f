"""A chain of any polymer but protein as it is written: symbols, each with a tag if modified."""

from __future__ import annotations

import re

from msrecon._suggest import did_you_mean
from msrecon.chemistry.polymer import Group, Polymer
from msrecon.chemistry.shifts import NUMBER, parse_shift
from msrecon.errors import InputError

_TAG = r"\[([^][]*)\]"


def read_monomers(
    text: str, polymer: Polymer
) -> tuple[str, tuple[float, ...], float, float, tuple[int, ...]]:
    """The symbols, their shifts, the shifts of both ends, and the places of protected bonds.

    A tag is a signed mass, a formula, or the name of one of the polymer's modifications or end
    groups. White space, a FASTA header and the names of the ends, as in ``5'-ACG-3'``, are ignored.
    """
    lines = re.sub(r"\A\s*>.*\n", "", text).replace("\u2032", "'").replace("\u2019", "'")
    first, last = map(re.escape, polymer.end_names)
    body = "".join(lines.split())
    body = re.sub(rf"\A{first}-?(?=.)|-?{last}\Z", "", body) if "'" in first else body
    parts = re.fullmatch(rf"(?s)(?:{_TAG}-)?(.*?)(?:-{_TAG})?", body)
    assert parts  # every part may be empty
    symbols, shifts, protected = "", [], []
    for symbol, tag in re.findall(rf"(?s)(.)(?:{_TAG})?", parts[2]):
        if symbol.upper() not in polymer.masses:
            raise InputError(not_a_monomer(symbol, len(symbols) + 1, polymer))
        symbols += symbol.upper()
        usual = [one for one in polymer.modifications if symbols[-1] in one.letters]
        shifts.append(_shift(tag, [Group(one.name, one.mass_da) for one in usual]) if tag else 0.0)
        protected += [len(symbols)] * any(one.protects and one.name == tag for one in usual)
    first_da, last_da = (
        _shift(tag, [Group(name, da - groups[0].mass_da) for name, da in groups]) if tag else 0.0
        for tag, groups in zip((parts[1], parts[3]), polymer.end_groups, strict=True)
    )
    return symbols, tuple(shifts), first_da, last_da, tuple(protected)


def not_a_monomer(symbol: str, position: int, polymer: Polymer) -> str:
    """The message for a sequence in the wrong alphabet."""
    problem = f"{symbol!r} at position {position} is no monomer of {polymer.name}"
    if symbol in "[]()":
        return f"{problem}: a modification follows its monomer, as in {polymer.common[0]}[+14.0157]"
    return f"{problem}, which has {', '.join(polymer.masses)}: check --polymer"


def _shift(tag: str, named: list[Group]) -> float:
    if re.fullmatch(rf"(?i)[+-]{NUMBER}|formula:.*", tag):
        return parse_shift(tag)
    masses = {"".join(name.split()): mass_da for name, mass_da in named if name}
    if tag not in masses:
        known = did_you_mean(tag, list(masses)) if masses else "give a signed mass"
        raise InputError(f"the modification {tag!r} is not known at that place: {known}")
    return masses[tag]
