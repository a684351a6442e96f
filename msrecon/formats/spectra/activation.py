"""The kind of fragmentation behind the many names that files have for it."""

from __future__ import annotations

import re
from collections.abc import Iterable

_ELECTRONS = re.compile(r"(?i)\b(e[tc]d|et[hc][ci]d|electron[ -](transfer|capture))")
_COLLISIONS = re.compile(
    r"(?i)\b(cid|cad|hcd|irmpd|et[hc][ci]d|infrared)\b|collision-?\s?(ind|act)"
)


def activation_of(terms: Iterable[str]) -> str | None:
    """``cid``, ``etd`` or ``ethcd``, or None if no term names one of them.

    >>> [activation_of([term]) for term in ("HCD", "EThcD", "UVPD", "collision energy")]
    ['cid', 'ethcd', None, None]
    >>> activation_of(["electron transfer dissociation", "collision-induced dissociation"])
    'ethcd'
    """
    text = ";".join(terms)
    electrons, collisions = _ELECTRONS.search(text), _COLLISIONS.search(text)
    if electrons:
        return "ethcd" if collisions else "etd"
    return "cid" if collisions else None
