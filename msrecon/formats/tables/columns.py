"""What the names in a table's header mean."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from msrecon.errors import InputError
from msrecon.formats.notices import quoted
from msrecon.formats.scan import MassType

MASS_TYPES: tuple[MassType, ...] = ("neutral", "mh", "mz")

_WORDS = (
    "monoisotopic|monoiso|mono|neutral|observed|obs|measured|meas|experimental|exp|exact"
    "|accurate|deconvoluted|deconvolved|centroid|peak|fragment|precursor|peptide|ion"
)
_UNITS = "daltons?|da|amu|u|th|values?"
_MASS = "mass(?:es|e|a)?|masa"


def _mass_name(core: str) -> str:
    return rf"(?:{_WORDS})*(?:{core})(?:{_WORDS})*(?:{_UNITS})?"


_HEIGHT = "intensity|intensities|intensitat|intensite|intens|int|abundance|abund|height|signal|area"
_KIND = "sum|summed|total|aggregated|relative|rel|absolute|abs|normalized|norm|peak|apex|max"
# For each role, the names that it goes by, best first. Names are compared as `_key` gives them.
_NAMES = {
    "neutral": [
        _mass_name(f"(?:monoisotopic|monoiso|mono)(?:{_MASS}|mw)|(?:{_MASS})(?:monoisotopic|mono)"),
        f"(?:{_MASS})(?:{_UNITS})?",
        _mass_name(f"{_MASS}|mw|mr|molecularweight|molecularmass"),
        "m(?:da)?|da|masscalib",
    ],
    "mh": [_mass_name(rf"(?:{_MASS})?m[+-]?h1?[+-]?(?:{_MASS})?")],
    "mz": ["mz", _mass_name(f"(?:{_MASS})?(?:mz|moverz|masstocharge(?:ratio)?|masscharge)")],
    "intensity": [
        "intensity|abundance",
        "intensitysum|sumintensity",
        f"(?:{_KIND})*(?:{_HEIGHT})(?:{_KIND})*(?:au|cps|counts?)?",
        "counts?|i",
    ],
    "charge": ["charge|z", "chargez|chargestate|peakcharge|precursorcharge|cs"],
    "spectrum": ["spectrumid"],
    "scan": ["scannum|specid", "scan|scannumber|scanno|spectrum"],
    "decoy": ["decoy|targetdecoytype|targetdummytype"],
    "version": ["msreconformat"],
}
_PATTERNS = {role: [re.compile(name) for name in names] for role, names in _NAMES.items()}
_LONGEST_NAME = 80


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9+-]|-(?!h|\]|$)", "", unicodedata.normalize("NFKD", name).lower())


def role_of(name: str) -> tuple[str, int] | None:
    """A column's role, and its rank among the names for that role.

    >>> role_of("Mass (Da)"), role_of("[M+H]+"), role_of("Average mass")
    (('neutral', 1), ('mh', 0), None)
    """
    key = _key(name[:_LONGEST_NAME])
    for role, patterns in _PATTERNS.items():
        for rank, pattern in enumerate(patterns):
            if pattern.fullmatch(key):
                return role, rank
    return None


def find_columns(names: Sequence[str]) -> dict[str, list[int]]:
    """For each role, the columns with the best name for it: more than one if they tie."""
    ranked: dict[str, dict[int, list[int]]] = {}
    for column, name in enumerate(names):
        if found := role_of(name):
            ranked.setdefault(found[0], {}).setdefault(found[1], []).append(column)
    return {role: columns[min(columns)] for role, columns in ranked.items()}


def only_column(columns: Sequence[int], names: Sequence[str]) -> int:
    """The one column of a role; two that tie are an error."""
    if len(columns) > 1:
        first, second = (quoted(names[column]) for column in columns[:2])
        raise InputError(f"the columns {first} and {second} mean the same; remove or rename one")
    return columns[0]


def is_negative_mode(name: str) -> bool:
    """Whether a column is named for deprotonated ions, such as ``[M-H]-``."""
    return re.search(r"m-h|h1?-$", _key(name)) is not None


def count_column(names: Sequence[str]) -> int | None:
    """The column of counts, if these names head a multiset table."""
    counts = [column for column, name in enumerate(names) if _key(name) in ("count", "counts")]
    roles = find_columns([name for name in names if len(name) > 1])
    has_symbols = any(len(name) == 1 for name in names)
    return counts[0] if counts and has_symbols and roles.keys().isdisjoint(MASS_TYPES) else None


def key_column(names: Sequence[str]) -> int | None:
    """The column that makes these names a header: a multiset's counts, or else masses."""
    if (count := count_column(names)) is not None:
        return count
    roles = find_columns(names)
    return next((roles[kind][0] for kind in MASS_TYPES if kind in roles), None)
