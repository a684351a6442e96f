"""``--fixed-mod`` and ``--variable-mod`` for any polymer but protein, in its own names."""

from __future__ import annotations

import re

from msrecon.chemistry.monomer_text import by_name, end_shifts, or_name, plain_signs, stated_mass
from msrecon.chemistry.polymer import Polymer
from msrecon.chemistry.shifts import C_TERM, N_TERM, NUMBER
from msrecon.errors import InputError

Placed = tuple[str, float, str, bool]
"""A site, a shift in daltons, its name, and whether it protects the next bond."""

_ENDS = (N_TERM, C_TERM)


def read_modification(text: str, polymer: Polymer) -> list[Placed]:
    """Read ``C+14.0157``, ``5'+79.9663``, ``methyl``, ``methyl (AC)`` or ``3'-phosphate``."""
    text = plain_signs(text)
    if usual := by_name(text, polymer.modifications):
        return [(site, usual.mass_da, usual.name, usual.protects) for site in usual.letters]
    ends = "|".join(re.escape(plain_signs(name)) for name in (*polymer.end_names, *_ENDS))
    site = rf"(?:(?:{ends})(?:[ -]end)?|[a-z\d]+)"
    sites = rf"(?P<sites>{site}(?: ?, ?{site})*)"
    forms = (
        rf"{sites} ?(?P<what>[+-]{NUMBER})",
        rf"(?P<what>.+?) ?(?:[(\[@]| on ) ?{sites} ?[)\]]?",
        rf"{sites} ?\+ ?(?P<what>.+)",
        rf"(?P<sites>{ends})[ -](?P<what>.+)",
    )
    for form in forms:
        if match := re.fullmatch(form, text, re.IGNORECASE):
            return [_on(site, match["what"], polymer) for site in _sites(match["sites"], polymer)]
    first, last = polymer.end_names
    if any(by_name(text, groups) for groups in polymer.end_groups):
        raise InputError(f"{text!r} needs its end: write {first}-{text} or {last}-{text}")
    raise InputError(
        f"{polymer.name} has no modification {text[:80]!r}. Write a mass as in "
        f"{polymer.common[0]}+14.0157 or {first}+79.9663{or_name(text, polymer.modifications)}"
    )


def _sites(written: str, polymer: Polymer) -> list[str]:
    names = map(plain_signs, (*_ENDS, *polymer.end_names))
    ends = {name.lower(): site for name, site in zip(names, _ENDS * 2, strict=True)}
    sites = []
    for part in map(str.strip, written.split(",")):
        if part not in polymer.masses and (end := ends.get(re.sub("[ -]end$", "", part.lower()))):
            sites.append(end)
        elif set(part.upper()) <= polymer.masses.keys():
            sites += part.upper()
        else:
            known = ", ".join((*polymer.masses, *polymer.end_names))
            raise InputError(f"a modification of {polymer.name} sits on {known}, not on {part!r}")
    return sites


def _on(site: str, what: str, polymer: Polymer) -> Placed:
    if (mass_da := stated_mass(f"+{what}" if re.fullmatch(NUMBER, what) else what)) is not None:
        return site, mass_da, "", False
    if site in _ENDS:
        groups = end_shifts(end := _ENDS.index(site), polymer)
        if group := by_name(what, groups):
            return site, group.mass_da, group.name, False
        place, hint = f"its {polymer.end_names[end]} end", or_name(what, groups)
    else:
        usual = [one for one in polymer.modifications if site in one.letters]
        if found := by_name(what, usual):
            return site, found.mass_da, found.name, found.protects
        place, hint = site, or_name(what, usual)
    raise InputError(
        f"{polymer.name} has no modification {what[:80]!r} of {place}. Give a signed mass{hint}"
    )
