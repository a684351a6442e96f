"""ProForma, parsed by pyteomics and weighed without the network."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from pyteomics import proforma
from pyteomics.auxiliary import PyteomicsError

from msrecon.chemistry.shifts import C_TERM, N_TERM, NUMBER, parse_shift
from msrecon.errors import InputError, warn

_Kind = proforma.TagTypeEnum
_WEIGHTLESS = (_Kind.info, _Kind.position_label, _Kind.localization_marker)
_UNPLACED = "a modification has no single site: write it behind the residue that carries it"
_REFUSED = {
    "unlocalized_modifications": _UNPLACED,
    "labile_modifications": _UNPLACED,
    "isotopes": "a label on every atom, as in <15N>, is not read: give each residue's shift",
}


class _Parser(proforma.Parser):  # type: ignore[misc]
    """pyteomics' parser, which would download its vocabularies to learn each tag's charge."""

    def _local_charges(self) -> tuple[int, int]:
        return 0, 0


def read_proforma(text: str) -> tuple[str, tuple[float, ...], float, float]:
    """The letters, their shifts and those of the two termini. A charge changes none of them."""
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
    shifts = tuple(map(_total, tags, letters))
    return letters, shifts, _total(first, letters[0], N_TERM), _total(last, letters[-1], C_TERM)


def _parse(text: str) -> tuple[list[tuple[str, Any]], Mapping[str, Any]]:
    if re.search(r"(?i)#(XL|BRANCH)|//", text):
        raise InputError("cross-linked and branched chains are not read: give one chain")
    parser = _Parser(text)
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
    if about["group_ids"]:
        warn("a modification with several possible sites is put on the one that names it")
    return positions, about


def _total(tags: Iterable[Any], residue: str, terminus: str = "") -> float:
    return sum((_shift(tag, residue, terminus) for tag in tags), 0.0)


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
