"""What the names in a table's header mean."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from msrecon.formats.reading import MASS_TYPES, Column
from msrecon.formats.tables.layouts import Layout, find_layout

OBSERVED = "observed|obsd?|measured|meas|experimental|expt?l?|found|accurate"
CALCULATED = "theoretical|theor?|calculated|calcd?|expected|predicted|target|tgt|exact"
_WORDS = (
    f"{OBSERVED}|{CALCULATED}|monoisotopic|monoiso|mono|neutral|deconvoluted"
    "|deconvolved|calibrated|centroid|peak|fragment|product|precursor|prec|peptide|pep|ion"
    "|feature|consensus|compound|uncharged"
)
_UNITS = "daltons?|da|amu|u|values?"
_MASS = "mass(?:es|e|a)?|masa"


def _mass_name(core: str) -> str:
    return rf"(?:{_WORDS})*(?:{core})(?:{_WORDS})*(?:{_UNITS})?"


def _height_name(core: str, kinds: str = "") -> str:
    words = "sum|summed|total|aggregated|absolute|abs|peak|apex|max|feature|consensus|ion" + kinds
    return f"(?:{words})*(?:{core})(?:{words})*(?:au|cps|counts?)?"


_HEIGHT = "intensity|intensities|intensitat|intensite|intens|inten|int|height|signal"
_AMOUNT = "abundance|abund|area|response|volume|vol"
# For each role, the names that it goes by, best first. Names are compared as `name_key` gives them.
_NAMES = {
    "neutral": [
        _mass_name(f"(?:monoisotopic|monoiso|mono)(?:{_MASS}|mw)|(?:{_MASS})(?:monoisotopic|mono)"),
        f"(?:{_MASS})(?:{_UNITS})?",
        _mass_name(f"{_MASS}|mw|mr|molecularweight|molecularmass"),
        "m(?:da)?|da|masscalib|mono(?:isotopic)?(?:da)?",
    ],
    "mh": [_mass_name(rf"(?:{_MASS})?m[+-]?h(?:1?[+-]?|p|plus)(?:{_MASS})?")],
    "mz": [
        _mass_name("(?:monoisotopic|monoiso|mono)mz|mz(?:monoisotopic|mono)"),
        "mz",
        _mass_name(
            f"(?:{_MASS})?(?:mz|moverz|masstocharge(?:ratio)?|thomsons?)(?:th)?|(?:{_MASS})th"
        ),
        _mass_name("masscharge"),
    ],
    "average": [_mass_name(f"(?:average|avg|ave)(?:{_MASS}|mw|mz)|(?:{_MASS}|mw)(?:average|avg)")],
    "intensity": [
        "intensity|abundance",
        "intensitysum|sumintensity",
        _height_name(_HEIGHT),
        _height_name(_AMOUNT),
        "counts?|i",
        _height_name(f"{_HEIGHT}|{_AMOUNT}", "|precursor|ms1"),
        _height_name(f"{_HEIGHT}|{_AMOUNT}|i|relative", "|relative|rel|normalized|norm|pct"),
    ],
    "charge": [
        "charge|z",
        "chargez|zcharge|chargestate|cs|(?:peak|ion|fragment|product|feature|consensus)(?:charge|z)",
        f"(?:precursor|prec|assumed|{OBSERVED})(?:charge|z)(?:state)?",
    ],
    "scan": ["spectrumid", "scannum|specid", "scan|scannumber|scanno|spectrum"],
    "level": ["mslevel"],
    "polarity": ["polarity|ionmode"],
    "adduct": ["adducts?|adducttype|bestion"],
    "isotope": ["isotope(?:index|number)?"],
    "monoisotopic": ["ismono(?:isotopic)?(?:peak)?|monoisotopicpeak"],
    "decoy": ["decoy|isdecoy|reverse|targetdecoy(?:type)?|targetdummytype"],
    "version": ["msreconformat"],
}
_LONGEST_NAME = 80
# An adduct with any charge, a run of protons, or a charge alone. Every sign is written as a plus.
_ION = re.compile(
    r"m(?:\+\d*(?:h|na|k|li|nh4|cl|hcoo|ch3coo|fa|acn|h2o|nh3)|h)*(?:\d*\++|\+\d+|z\d+)?"
    r"|\d+\+|\+\d|z\d+"
)


class Meaning(NamedTuple):
    """A column's role, and its rank among the names for that role. A layout's choice has -1."""

    role: str
    rank: int


def name_key(name: str) -> str:
    """A name without what does not count in it."""
    text = unicodedata.normalize("NFKD", name[-_LONGEST_NAME:]).lower().replace("%", "pct")
    text = re.sub("[\u2010-\u2015\u2212]", "-", text)
    return re.sub(r"[^a-z0-9+-]|-(?!h(?!e)|\]|$)", "", re.sub(r"mass ?/ ?charge", "mz", text))


@lru_cache(maxsize=4096)
def meaning_of(name: str) -> Meaning | None:
    """What a name means by itself.

    >>> meaning_of("Mass (Da)"), meaning_of("[M+H]+").role, meaning_of("Mass error")
    (Meaning(role='neutral', rank=1), 'mh', None)
    """
    if name.lower() == "spectrum_id":  # msrecon's own, which always parts spectra
        return Meaning("spectrum", 0)
    key = name_key(name)
    for role, patterns in _NAMES.items():
        for rank, pattern in enumerate(patterns):
            if re.fullmatch(pattern, key):
                return Meaning(role, rank)
    return None


def meanings(
    names: Sequence[str], preamble: Sequence[str] = ()
) -> tuple[dict[int, Meaning], Layout]:
    """The meaning of each column that has one, and the program's layout that had a say."""
    keys = list(map(name_key, names))
    layout = find_layout(keys, preamble)
    found = {column: one for column, name in enumerate(names) if (one := meaning_of(name))}
    for role, pattern in layout.columns.items():
        found |= {c: Meaning(role, -1) for c, key in enumerate(keys) if re.fullmatch(pattern, key)}
    return dict(sorted(found.items())), layout


def columns_of(role: str, names: Sequence[str]) -> list[int]:
    """The columns whose names alone give them this role."""
    return [c for c, name in enumerate(names) if (one := meaning_of(name)) and one.role == role]


def named_column(wanted: Column, names: Sequence[str]) -> int | None:
    """The column of this name: as spelled if there is one, and else in any case or punctuation."""
    name = str(wanted).strip()
    if name in names:
        return names.index(name)
    keys = list(map(name_key, names))
    return keys.index(name_key(name)) if name_key(name) and name_key(name) in keys else None


def position(wanted: Column | None) -> int | None:
    """The index of a column that is given by its number."""
    return int(text) - 1 if re.fullmatch("[1-9][0-9]{0,5}", text := str(wanted).strip()) else None


def is_negative_mode(name: str) -> bool:
    """Whether a column is named for deprotonated ions, such as ``[M-H]-``."""
    return re.search(r"m-h|h1?-$", name_key(name)) is not None


def names_other_ion(name: str) -> bool:
    """Whether a name is that of a column of ions which are not singly (de)protonated.

    >>> [names_other_ion(name) for name in ("[M-2H]2-", "m/z (2+)", "m/z [M+H]+", "Run 2")]
    [True, True, False, False]
    """
    key = name_key(re.sub("[-\u2010-\u2015\u2212\u207b]", "+", name))
    key = re.sub(f"(?:{_HEIGHT}|{_AMOUNT})$", "", key)  # the next name, where spaces part them
    ion = re.sub(f"{_MASS}|mz|{_WORDS}|{_UNITS}", "", key)
    is_usual = re.fullmatch(r"m?|(?:m\+?h)?(?:1?\+|\+1|z1)?", ion)
    return "m" in key and not is_usual and bool(_ION.fullmatch(ion))


def count_column(names: Sequence[str]) -> int | None:
    """The column of counts, if these names head a multiset table."""
    counts = [column for column, name in enumerate(names) if name_key(name) in ("count", "counts")]
    if not counts or not any(len(name) == 1 for name in names):
        return None
    found, _ = meanings([name for name in names if len(name) > 1])
    return None if any(one.role in MASS_TYPES for one in found.values()) else counts[0]


def key_columns(names: Sequence[str], wanted: Column | None) -> list[int]:
    """The columns that make these names a header: a multiset's counts, or else masses."""
    if wanted is not None and position(wanted) is None:
        only = named_column(wanted, names)
    elif (only := count_column(names)) is None:
        return [column for column, one in meanings(names)[0].items() if one.role in MASS_TYPES]
    return [] if only is None else [only]
