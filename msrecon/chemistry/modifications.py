"""Modifications of residues and termini, as ``--fixed-mod`` and ``--variable-mod`` take them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from msrecon.chemistry import unimod
from msrecon.chemistry.monomer_modifications import read_modification
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.shifts import (
    C_TERM,
    N_TERM,
    NUMBER,
    format_shift,
    lookup,
    named,
    parse_shift,
)
from msrecon.errors import InputError, warn

__all__ = ["C_TERM", "N_TERM", "Modification", "format_shift", "parse_modifications", "parse_shift"]

# What a name alone means in protein work. Unimod lists more sites for these, or no usual one.
_USUAL_SITES = {
    name: sites
    for sites, names in {
        "C": "Carbamidomethyl Propionamide",
        "K": "Carbamyl GG Hex Trimethyl",
        "KR": "Dimethyl Methyl",
        "M": "Oxidation",
        "NQ": "Deamidated",
        "ST": "HexNAc",
        "STY": "Phospho",
        "Y": "Sulfo",
        N_TERM: "Acetyl Formyl",
    }.items()
    for name in names.split()
}

_TERMINUS = r"(?:protein|peptide|any)?[ _]*([nc])-?term(?:inus|inal)?(?:[ :]+([a-z]))?"
_SITE = rf"(?:{_TERMINUS}|[a-z]+)"
_SITES = rf"(?P<sites>{_SITE}(?:\s*,\s*{_SITE})*)"
_BY_MASS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_SITES}\s*(?P<what>[+-]{NUMBER})",
        rf"(?P<what>[+-]?{NUMBER})\s*[(@]\s*{_SITES}\s*\)?",
    )
]
_BY_NAME = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<what>.+?)\s*(?:[(\[@]| o[nf] )\s*{_SITES}\s*[)\]]?",
        rf"{_SITES}\s*\+\s*(?P<what>\d*-?[a-z].*)",
    )
]
_LONGEST_TEXT = 300  # Unimod's longest description has about 200 characters


@dataclass(frozen=True)
class Modification:
    """A change of mass on one kind of residue, or on a terminus of the chain.

    One that `protects` keeps the bond after its residue from breaking.

    >>> str(Modification("C", 57.021464, "Carbamidomethyl"))
    'C+57.021464'
    """

    site: str
    mass_da: float
    name: str = field(default="", compare=False)
    protects: bool = False

    def __post_init__(self) -> None:
        if not math.isfinite(self.mass_da):
            raise InputError(f"the mass of a modification must be finite, not {self.mass_da}")

    def __str__(self) -> str:
        if self.protects:  # which a mass does not say
            return f"{self.name} ({self.site})"
        return f"{self.site}{format_shift(self.mass_da)}"


def parse_modifications(
    texts: Iterable[str | Modification], polymer: Polymer = PROTEIN
) -> tuple[Modification, ...]:
    """Read ``C+57.021464``, ``N-term+42.010565``, ``Oxidation`` or ``Phospho (ST)``.

    A name is any of Unimod's, and alone goes on its usual sites. Another `polymer` has its own.
    The result holds one modification per site.

    >>> [str(one) for one in parse_modifications(["Carbamidomethyl", "Phospho (ST)"])]
    ['C+57.021464', 'S+79.966331', 'T+79.966331']
    """
    listed = [texts] if isinstance(texts, str) else texts
    return tuple(dict.fromkeys(one for text in listed for one in _parse(text, polymer)))


def _parse(text: str | Modification, polymer: Polymer) -> list[Modification]:
    if isinstance(text, Modification):
        return [text]
    text = " ".join(str(text).split())[:_LONGEST_TEXT]
    if polymer != PROTEIN:
        return [Modification(*one) for one in read_modification(text, polymer)]
    if match := _first_match(_BY_MASS, text):
        return [
            Modification(site, float(match["what"])) for site, _ in _sites(match["sites"], text)
        ]
    # The whole text comes first, since names such as Cation:Fe[II] look as if they had sites.
    entry = lookup(text)
    if not entry and (match := _first_match(_BY_NAME, text)):
        return [_on_site(match["what"], *place) for place in _sites(match["sites"], text)]
    if not entry and (not text[:1].isalpha() or re.search(r"(?i)[+-]\d|^formula:|^glycan:", text)):
        raise InputError(
            f"cannot read the modification {text!r}: "
            "write it as C+57.021464, N-term+42.010565, Oxidation or 'Phospho (ST)'"
        )
    entry = entry or named(text)
    return [Modification(site, entry.mass_da, entry.name) for site in _usual_sites(entry)]


def _first_match(forms: Iterable[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(text) for form in forms)), None)


def _on_site(what: str, site: str, residue: str) -> Modification:
    if re.match("(?i)formula:|glycan:", what):
        return Modification(site, parse_shift(what))
    entry = named(what, residue)
    return Modification(site, entry.mass_da, entry.name)


def _sites(written: str, text: str) -> list[tuple[str, str]]:
    """Each site, and the residue on it if that is known."""
    sites = []
    for part in map(str.strip, written.split(",")):
        if terminus := re.fullmatch(_TERMINUS, part, re.IGNORECASE):
            site, residue = f"{terminus[1].upper()}-term", (terminus[2] or "").upper()
            sites.append((site, residue))
            if residue:
                _warn_of_terminus(text, site, residue)
        elif len(part) > 1 and not part.isupper():
            raise InputError(
                f"cannot read the sites of {text!r}: give one-letter codes in capitals, "
                "as in ST+79.97"
            )
        else:
            sites += [(letter, letter) for letter in part.upper()]
    return sites


def _usual_sites(entry: unimod.Entry) -> list[str]:
    """Those of Unimod's short list, or the only one that it has."""
    if usual := _USUAL_SITES.get(entry.name):
        return [site for site, _ in _sites(usual, entry.name)]
    common = [place for place in entry.specificities if place.is_common]
    places = common or entry.specificities
    sites = sorted({place.terminus or place.site for place in places})
    if len(sites) != 1 and not common:
        raise InputError(
            f"{entry.name} has no usual site: choose from {', '.join(sites)}, "
            f"as in '{entry.name} ({sites[0]})'"
        )
    if len(sites) > 1:
        warn(
            f"{entry.name} is put on {', '.join(sites)}, as Unimod lists it; "
            f"to choose, write as in '{entry.name} ({sites[0]})'"
        )
    for terminus in (N_TERM, C_TERM):
        residues = {place.site for place in places if place.terminus == terminus}
        if residues and terminus not in residues:
            _warn_of_terminus(entry.name, terminus, " or ".join(sorted(residues)))
    return sites


def _warn_of_terminus(name: str, terminus: str, residue: str) -> None:
    warn(f"{name} is put on the protein's {terminus}inus, whether or not its residue is {residue}")
