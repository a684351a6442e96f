"""ProForma, parsed by pyteomics and weighed without the network."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from pyteomics import proforma
from pyteomics.auxiliary import PyteomicsError

from msrecon.chemistry.masses import HYDROGEN
from msrecon.chemistry.shifts import C_TERM, N_TERM, NUMBER, parse_shift
from msrecon.errors import InputError, warn

_Kind = proforma.TagTypeEnum
_WEIGHTLESS = (_Kind.info, _Kind.position_label, _Kind.localization_marker)
_UNPLACED = "a modification has no single site: write it behind the residue that carries it"
_DISULFIDE = re.compile(  # in XL-MOD, PSI-MOD and Unimod, and by its mass
    r"(?i)(xlmod:|xlink:)?disul(f|ph)ide|xlmod:0?2009|mod:0*34|(mod:)?l-cystine \(cross-link\)"
    r"|dehydro|unimod:(374|2020)"
)
_DISULFIDE_DA = -2 * HYDROGEN
_DISULFIDE_TOLERANCE_DA = 0.01
_REFUSED = {
    "unlocalized_modifications": _UNPLACED,
    "labile_modifications": _UNPLACED,
    "isotopes": "a label on every atom, as in <15N>, is not read: give each residue's shift",
}


class _ProFormaParser(proforma.Parser):  # type: ignore[misc]
    """pyteomics' parser, which would download its vocabularies to learn each tag's charge."""

    def _local_charges(self) -> tuple[int, int]:
        return 0, 0


Chain = tuple[str, tuple[float, ...], float, float]
"""The letters, their shifts and those of the two termini."""


def read_proforma(text: str) -> tuple[Chain, list[tuple[str, int]]]:
    """One chain, and the label and position, from 1, of each end of a disulfide bond on it.

    The bonds are not among the shifts, and a charge changes nothing.
    """
    positions, about = _parse(text)
    letters = "".join(letter for letter, _ in positions)
    tags = [list(found or ()) for _, found in positions]
    first, last = list(about["n_term"] or ()), list(about["c_term"] or ())
    for interval in about["intervals"]:
        if interval.ambiguous:
            raise InputError("the order of the residues in (?...) is unknown: choose one")
        if interval.tags and interval.end - interval.start != 1:
            raise InputError(_UNPLACED)
        tags[interval.start] += interval.tags or ()
    for rule in about["fixed_modifications"]:
        for target in rule.targets:
            if target.n_term or target.c_term:
                end, letter = (first, letters[0]) if target.n_term else (last, letters[-1])
                end += [rule.modification_tag] * (target.aa in (None, letter))
            else:
                for letter, found in zip(letters, tags, strict=True):
                    found += [rule.modification_tag] * (letter == target.aa)
    if any(map(_link_label, first + last)):
        raise InputError(
            "a terminus is cross-linked: only disulfide bonds, between two C, are read"
        )
    links = [
        (label, position)
        for position, found in enumerate(tags, 1)
        for label in filter(None, map(_link_label, found))
    ]
    shifts = tuple(map(_total, tags, letters))
    ends = _total(first, letters[0], N_TERM), _total(last, letters[-1], C_TERM)
    return (letters, shifts, *ends), links


def _link_label(tag: Any) -> str | None:
    """The label of a tag that is a cross-link, which must be a disulfide bond."""
    parts = (tag, *tag.extra)
    label = next((str(one.group_id)[1:].upper() for one in parts if _is_link(one.group_id)), None)
    named = [one for one in parts if label and one.type not in _WEIGHTLESS]
    if named and not any(map(_is_disulfide, named)):
        raise InputError(
            f"residues cross-linked by {str(named[0].value)[:40]!r} are not read, only disulfide "
            "bonds, as in C[X:Disulfide#XL1]AC[#XL1]"
        )
    return label


def _is_link(group: str | None) -> bool:
    return str(group).upper().startswith("#XL")


def _is_disulfide(tag: Any) -> bool:
    if tag.type == _Kind.massmod:
        return abs(float(tag.value) - _DISULFIDE_DA) < _DISULFIDE_TOLERANCE_DA
    return _DISULFIDE.fullmatch(_as_written(tag)) is not None


def _parse(text: str) -> tuple[list[tuple[str, Any]], Mapping[str, Any]]:
    if re.search(r"(?i)#BRANCH", text):
        raise InputError("branched chains are not read")
    parser = _ProFormaParser(text)
    try:
        positions, about = parser.parse()
    except (PyteomicsError, ValueError, LookupError, TypeError, AttributeError):
        place = text[max(parser.index - 12, 0) : parser.index + 3]
        raise InputError(
            f"cannot read the sequence at {place!r}; "
            "write modifications as in [Acetyl]-PEM[+15.9949]K"
        ) from None
    if not positions:
        raise InputError("the sequence is empty: give at least one residue")
    for feature, cause in _REFUSED.items():
        if about[feature]:
            raise InputError(cause)
    if not all(map(_is_link, about["group_ids"])):
        warn("a modification with several possible sites is put on the one that names it")
    return positions, about


def _total(tags: Iterable[Any], residue: str, terminus: str = "") -> float:
    return sum((_shift(tag, residue, terminus) for tag in tags if not _link_label(tag)), 0.0)


def _shift(tag: Any, residue: str, terminus: str) -> float:
    """The mass of a tag's first alternative that has one, as in ``[MOD:00046|Phospho]``."""
    failures = []
    for one in (tag, *tag.extra):
        try:
            if one.type == _Kind.massmod:
                return float(one.value)
            if one.type not in _WEIGHTLESS:
                return parse_shift(_as_written(one), residue, terminus)
        except InputError as error:
            failures.append(error)
    if failures:
        raise failures[0]
    return 0.0


def _as_written(tag: Any) -> str:
    value = str(tag.value).strip()
    is_name = tag.type == _Kind.unimod and not value.isdecimal()
    if tag.type == _Kind.generic or is_name or re.fullmatch(rf"[+-]{NUMBER}", value):
        return value
    return f"{tag.prefix_name}:{value}"
