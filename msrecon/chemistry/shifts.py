"""The mass behind a modification as it is written: a number, a formula or a name."""

from __future__ import annotations

import re
from difflib import get_close_matches

from pyteomics.auxiliary import PyteomicsError

from msrecon.chemistry import unimod
from msrecon.chemistry.masses import HYDROGEN, RESIDUE_MASSES, WATER
from msrecon.errors import InputError, warn

N_TERM = "N-term"
C_TERM = "C-term"
SHIFT_DECIMALS = 6
NUMBER = r"(?:\d+\.?\d*|\.\d+)"

# What MaxQuant, ProteinPilot and peptide chemists write, and Unimod lacks or gives to another.
_SHORT_NAMES = {
    "Acetyl": "ac 1ac",
    "Amidated": "am nh2 amidation",
    "Carbamidomethyl": "cam",
    "Deamidated": "de dea deam deamidation",
    "Dehydro": "disulfide disulphide halfcystine mod:00798",  # one cysteine's half of the bond
    "Dimethyl": "me2",
    "Formyl": "fo for",
    "GG": "glygly",
    "Methyl": "me me1",
    "Oxidation": "o ox oxi oxidized",
    "Phospho": "p ph pho phos phosphorylation",
    "Trimethyl": "me3",
}
_LONG_NAMES = {short: name for name, shorts in _SHORT_NAMES.items() for short in shorts.split()}
_PYROGLUTAMATE = {"Q": "Gln->pyro-Glu", "E": "Glu->pyro-Glu"}
_BY_RESIDUE = {
    "ca": {"C": "Carbamidomethyl"},
    "gl": {"K": "GG", **_PYROGLUTAMATE},
    **dict.fromkeys(["pyro-glu", "pyroglu", "pyroglutamate"], _PYROGLUTAMATE),
}
# As in "Oxidation (M)", "Oxidation@M" and "Common Variable:Oxidation on M".
_DECORATED = re.compile(
    r"(?i)(?:common \w+:)?(.+?)(?:\s*\([a-z -]+\)|\s*@[a-z_^ -]+|\s+o[nf] [a-z -]+)?"
)
_UNMODIFIED_DA = {**RESIDUE_MASSES, N_TERM: HYDROGEN, C_TERM: WATER - HYDROGEN}
_LARGEST_COMMON_LOSS_DA = 19.0  # water, in a whole number
_SAME_MASS_DA = 0.002  # programs differ in the third decimal of a residue's mass


def format_shift(mass_da: float) -> str:
    """A signed mass as ProForma writes it.

    >>> format_shift(15.9949146), format_shift(-18.0)
    ('+15.994915', '-18')
    """
    return f"{mass_da:+.{SHIFT_DECIMALS}f}".rstrip("0").rstrip(".")


def parse_shift(text: str, residue: str = "", terminus: str = "") -> float:
    """The mass of ``+15.9949``, ``Formula:O``, ``Oxidation`` or ``UNIMOD:35``.

    The residue that carries it, and the terminus if it stands on one, settle what depends on them.
    """
    packed = "".join(text.split())
    if re.fullmatch(rf"[+-]{NUMBER}", packed):
        return float(packed)
    if re.fullmatch(NUMBER, packed):
        return _unsigned(packed, terminus or residue)
    if re.match("(?i)formula:|glycan:", packed):
        return _composition_mass(packed)
    return named(text, residue).mass_da


def lookup(name: str, residue: str = "") -> unimod.Entry | None:
    """The Unimod entry of a name in any of its spellings."""
    key = "".join(name.lower().split()).removeprefix("u:")
    if key in _BY_RESIDUE:
        if residue not in _BY_RESIDUE[key]:
            meanings = " or ".join(f"{full} on {on}" for on, full in _BY_RESIDUE[key].items())
            raise InputError(f"{name!r} stands for {meanings}: write the name that is meant")
        key = _BY_RESIDUE[key][residue]
    if entry := unimod.find(_LONG_NAMES.get(key, key)) or unimod.find(key.removesuffix("ation")):
        return entry
    if entry := unimod.find_synonym(key):  # these are loose: some name a labelled form
        warn(f"{name!r} is read as Unimod's {entry.name}, {format_shift(entry.mass_da)} Da")
    return entry


def named(name: str, residue: str = "") -> unimod.Entry:
    """Like `lookup`, for a name that must be known and may have its sites attached."""
    parts = _DECORATED.fullmatch(" ".join(name.split()))
    bare = parts[1] if parts else name
    if entry := lookup(name, residue) or lookup(bare, residue):
        return entry
    names = {entry.name.lower(): entry.name for entry in unimod.entries()}
    close = get_close_matches(bare.lower()[:80], names, n=1, cutoff=0.7)
    hint = f"did you mean {names[close[0]]!r}? Otherwise give" if close else "give"
    raise InputError(
        f"unknown modification {name[:80]!r}: {hint} a name or accession from Unimod, "
        "a formula as in Formula:C2H2O, or a mass as in +42.010565"
    )


def _composition_mass(text: str) -> float:
    from pyteomics import proforma

    kind, _, value = text.partition(":")
    is_formula = kind.lower() == "formula"
    try:
        if not is_formula and not re.fullmatch(r"(?:[A-Za-z][A-Za-z5-]*+\d*+)++", value):
            raise ValueError  # pyteomics passes over what it does not know
        tag = (proforma.FormulaModification if is_formula else proforma.GlycanModification)(value)
        if mass := round(float(tag.composition.mass()), SHIFT_DECIMALS):
            return mass
    except (PyteomicsError, ValueError, LookupError, OverflowError):
        pass
    example = "Formula:C2H2O or Formula:[13C2]C-2" if is_formula else "Glycan:HexNAc2Hex5"
    raise InputError(f"cannot read {text[:80]!r}: write it as in {example}")


def _unsigned(number: str, site: str) -> float:
    """Some programs mean the shift by ``M[15.9949]``, and others the whole residue by ``M[147]``.

    Unimod tells which. A common modification outranks a rare one, and if both readings are alike
    in that, a whole number is the residue's mass, as the Trans-Proteomic Pipeline writes it.
    """
    value, base = float(number), _UNMODIFIED_DA.get(site)
    if base is None or value < base - _LARGEST_COMMON_LOSS_DA:
        return value
    decimals = len(number.partition(".")[2])
    tolerance = max(0.5 * 10**-decimals, _SAME_MASS_DA)
    fits = [
        ((place.is_common, is_total and not decimals), is_total, entry)
        for is_total in (False, True)
        for entry, place in unimod.matching(value - base * is_total, tolerance, site)
    ]
    best = max((rank for rank, _, _ in fits), default=None)
    readings = {e.mass_da if total else value: e for rank, total, e in fits[::-1] if rank == best}
    if len(readings) != 1:
        raise InputError(
            f"{number} on {site} may be the shift, or the mass with {site} included: write "
            f"[+{number}] or [{format_shift(value - base)}]"
        )
    [(shift, entry)] = readings.items()
    if shift != value:
        warn(f"{number} on {site} is read as the mass with {site} included: {entry.name}")
    return shift
