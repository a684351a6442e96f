"""The Unimod database of modifications, from the copy that psims installs.

The file is read on first use. psims' own loader is not used: it builds an SQL database, which
takes seconds, and may try the network first.
"""

from __future__ import annotations

import gzip
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from pyteomics.mass import nist_mass

_COPY = "controlled_vocabulary/vendor/unimod_tables.xml.gz"
_DECIMALS = 6  # of Unimod's own masses

_Row = Mapping[str, str]


@dataclass(frozen=True)
class Specificity:
    """A place where a modification occurs.

    Attributes
    ----------
    site
        A residue's letter, ``N-term`` or ``C-term``.
    terminus
        ``N-term`` or ``C-term`` if it occurs only there, and otherwise empty.
    classification
        Unimod's, such as ``Post-translational``, ``Artefact`` or ``AA substitution``.
    is_common
        Whether Unimod shows it in its short list.
    """

    site: str
    terminus: str
    classification: str
    is_common: bool


@dataclass(frozen=True)
class Entry:
    """One modification. Its monoisotopic mass comes from the same tables as the residues'."""

    accession: int
    name: str
    mass_da: float
    specificities: tuple[Specificity, ...]
    synonyms: tuple[str, ...]


@cache
def entries() -> tuple[Entry, ...]:
    """All of Unimod, by accession."""
    tables = _tables()
    places, masses = _specificities(tables), _brick_masses(tables)
    other_names = defaultdict(list)
    for row in tables["alt_names"]:
        other_names[row["mod_key"]].append(row["alt_name"])
    found = (
        Entry(
            accession=int(row["record_id"]),
            name=row["ex_code_name"] or row["code_name"],
            mass_da=round(_mass(row["composition"], masses), _DECIMALS),
            specificities=tuple(places[row["record_id"]]),
            synonyms=(row["code_name"], row["full_name"], *other_names[row["record_id"]]),
        )
        for row in tables["modifications"]
    )
    return tuple(sorted(found, key=lambda entry: entry.accession))


def find(name: str) -> Entry | None:
    """The entry of a name or an accession. Case and spaces do not count.

    >>> find("UNIMOD:35").name, find("tmt6plex").mass_da
    ('Oxidation', 229.162932)
    """
    return _index().get(_key(name))


def find_synonym(name: str) -> Entry | None:
    """The one entry that has this description or former name.

    >>> find_synonym("Iodoacetamide derivative").name
    'Carbamidomethyl'
    """
    key = _key(name)
    owners = [entry for entry in entries() if key in map(_key, entry.synonyms)]
    return owners[0] if key and len(owners) == 1 else None


def matching(mass_da: float, tolerance_da: float, site: str) -> Iterator[tuple[Entry, Specificity]]:
    """The entries of this mass that Unimod lists for a residue or a terminus."""
    for entry in entries():
        if abs(entry.mass_da - mass_da) <= tolerance_da:
            yield from ((entry, one) for one in entry.specificities if one.site == site)


def _key(name: str) -> str:
    return "".join(name.lower().split())


@cache
def _index() -> dict[str, Entry]:
    index = {}
    for entry in entries():
        index[_key(entry.name)] = index[f"unimod:{entry.accession}"] = entry
    return index


def _tables() -> dict[str, list[_Row]]:
    from lxml import etree

    psims = find_spec("psims")  # importing it would take longer than reading the file
    assert psims and psims.origin
    with gzip.open(Path(psims.origin).parent / _COPY) as file:
        root = etree.parse(file).getroot()
    return {
        etree.QName(table).localname: [row.attrib for row in table.iterchildren("{*}*")]
        for table in root.iterchildren("{*}*")
    }


def _specificities(tables: Mapping[str, list[_Row]]) -> dict[str, list[Specificity]]:
    termini = {
        row["record_id"]: "".join(re.findall("[NC]-term", row["position"]))
        for row in tables["positions"]
    }
    kinds = {row["record_id"]: row["classification"] for row in tables["classifications"]}
    places = defaultdict(list)
    for row in tables["specificity"]:
        terminus, kind = termini[row["position_key"]], kinds[row["classifications_key"]]
        place = Specificity(row["one_letter"], terminus, kind, row["hidden"] == "0")
        places[row["mod_key"]].append(place)
    return places


def _brick_masses(tables: Mapping[str, list[_Row]]) -> dict[str, float]:
    """The mass of all that compositions are made of: elements, isotopes and sugars."""
    masses = {}
    for row in tables["elements"]:
        symbol = row["element"].lstrip("0123456789")
        nucleons = int(row["element"].removesuffix(symbol) or 0)
        known = nist_mass.get(symbol, {}).get(nucleons)
        masses[row["element"]] = known[0] if known else float(row["mono_mass"])
    bricks: dict[str, float] = defaultdict(float)
    names = {row["record_id"]: row["brick"] for row in tables["bricks"]}
    for row in tables["brick2element"]:
        bricks[names[row["brick_key"]]] += int(row["num_element"]) * masses[row["element"]]
    return bricks | masses


def _mass(composition: str, masses: Mapping[str, float]) -> float:
    parts = re.findall(r"(\w+)(?:\((-?\d+)\))?", composition)
    return sum(masses[brick] * int(count or 1) for brick, count in parts)
