"""Modifications of residues and termini, by mass or by common name."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from msrecon._suggest import did_you_mean
from msrecon.chemistry.masses import RESIDUE_MASSES, formula_mass
from msrecon.errors import InputError

N_TERM = "N-term"
C_TERM = "C-term"
SHIFT_DECIMALS = 6

# Name: Unimod accession, change of formula, usual sites.
_COMMON = {
    "Acetyl": (1, "C2H2O", N_TERM),
    "Amidated": (2, "HNO-1", C_TERM),
    "Carbamidomethyl": (4, "C2H3NO", "C"),
    "Carbamyl": (5, "CHNO", "K"),
    "Carboxymethyl": (6, "C2H2O2", "C"),
    "Deamidated": (7, "H-1N-1O", "NQ"),
    "Phospho": (21, "HO3P", "STY"),
    "Propionamide": (24, "C3H5NO", "C"),
    "Methyl": (34, "CH2", "KR"),
    "Oxidation": (35, "O", "M"),
    "Dimethyl": (36, "C2H4", "KR"),
    "Trimethyl": (37, "C3H6", "K"),
    "Methylthio": (39, "CH2S", "C"),
    "Sulfo": (40, "O3S", "Y"),
    "Hex": (41, "C6H10O5", "K"),
    "HexNAc": (43, "C8H13NO5", "ST"),
    "GG": (121, "C4H6N2O2", "K"),
    "Formyl": (122, "CO", N_TERM),
}
_SPELLINGS = {
    **{f"{name.lower()}{ending}": name for name in _COMMON for ending in ("", "ation")},
    **{f"unimod:{accession}": name for name, (accession, _, _) in _COMMON.items()},
    "amidation": "Amidated",
    "deamidation": "Deamidated",
    "glygly": "GG",
    "oxidized": "Oxidation",
    "phosphorylation": "Phospho",
}

_NUMBER = r"[+-](?:\d+\.?\d*|\.\d+)"
_SITES = r"(?P<sites>(?:protein\s*)?[nc]-?term|[a-z]+)"
_FORMS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_SITES}\s*(?P<what>{_NUMBER})",
        rf"{_SITES}\s*\+\s*(?P<what>[a-z][\w:]*)",
        rf"(?P<what>[\w:.+-]+)\s*(?:\(|@)\s*{_SITES}\s*\)?",
        r"(?P<what>[a-z][\w:]*)(?P<sites>)",
    )
]


@dataclass(frozen=True)
class Modification:
    """A change of mass on one kind of residue, or on a terminus of the protein.

    >>> str(Modification("C", 57.021464, "Carbamidomethyl"))
    'C+57.021464'
    """

    site: str
    mass_da: float
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if self.site not in (*RESIDUE_MASSES, N_TERM, C_TERM):
            raise InputError(
                f"a modification sits on a residue, N-term or C-term, not on {self.site!r}"
            )
        if not math.isfinite(self.mass_da):
            raise InputError(f"the mass of a modification must be finite, not {self.mass_da}")

    def __str__(self) -> str:
        return f"{self.site}{format_shift(self.mass_da)}"


def format_shift(mass_da: float) -> str:
    """A signed mass as ProForma writes it.

    >>> format_shift(15.9949146), format_shift(-18.0)
    ('+15.994915', '-18')
    """
    return f"{mass_da:+.{SHIFT_DECIMALS}f}".rstrip("0").rstrip(".")


def parse_shift(text: str) -> float:
    """The mass of ``+15.9949``, ``Oxidation`` or ``UNIMOD:35``."""
    if re.fullmatch(_NUMBER, text):
        return float(text)
    return round(formula_mass(_COMMON[_common_name(text)][1]), SHIFT_DECIMALS)


def parse_modifications(texts: Iterable[str | Modification]) -> tuple[Modification, ...]:
    """Read ``C+57.021464``, ``N-term+42.010565``, ``Oxidation`` or ``Phospho (ST)``.

    A name alone goes on its usual sites. The result holds one modification per site.

    >>> [str(one) for one in parse_modifications(["Carbamidomethyl", "Phospho (ST)"])]
    ['C+57.021464', 'S+79.966331', 'T+79.966331']
    """
    listed = [texts] if isinstance(texts, str) else texts
    return tuple(dict.fromkeys(one for text in listed for one in _parse(text)))


def _parse(text: str | Modification) -> list[Modification]:
    if isinstance(text, Modification):
        return [text]
    text = str(text).strip()
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if match is None:
        raise InputError(
            f"cannot read the modification {text!r}: "
            "write it as C+57.021464, N-term+42.010565, Oxidation or 'Phospho (ST)'"
        )
    what = match["what"]
    if match["sites"] and what[0].isdigit():  # as in 15.9949@M
        what = f"+{what}"
    name = "" if re.fullmatch(_NUMBER, what) else _common_name(what)
    written = match["sites"] or _COMMON[name][2]
    sites = _sites(written)
    if len(sites) > 1 and not written.isupper():
        raise InputError(
            f"cannot read the sites of {text!r}: give one-letter codes in capitals, as in ST+79.97"
        )
    return [Modification(site, parse_shift(what), name) for site in sites]


def _sites(text: str) -> list[str]:
    terminus = re.fullmatch(r"(?:PROTEIN\s*)?([NC])-?TERM", text.upper())
    return [f"{terminus[1]}-term"] if terminus else list(text.upper())


def _common_name(text: str) -> str:
    name = _SPELLINGS.get(text.lower().removeprefix("u:"))
    if name is None:
        hint = did_you_mean(text, _COMMON)
        raise InputError(
            f"unknown modification {text!r} (any other goes by mass, as in C+57.021464): {hint}"
        )
    return name
