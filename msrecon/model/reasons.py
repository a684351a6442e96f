"""The parts of a result's reason: clauses that semicolons part, some ending in ``: try ...``."""

import re

REMEDY = re.compile(r"[:;] (try [^;]*)")


def findings(reason: str | None) -> str:
    """A reason without its remedies.

    >>> findings("few peaks: try more sample; two chains")
    'few peaks; two chains'
    """
    return REMEDY.sub("", reason or "")


def remedies_in(reason: str | None) -> list[str]:
    """Each once.

    >>> remedies_in("few peaks: try more scans; gaps: try more scans")
    ['try more scans']
    """
    return list(dict.fromkeys(REMEDY.findall(reason or "")))


def sentence(clause: str) -> str:
    """With a capital and a full stop, unless it is empty.

    >>> sentence("the peaks are MH+"), sentence("")
    ('The peaks are MH+.', '')
    """
    return clause and f"{clause[0].upper()}{clause[1:].removesuffix('.')}."
