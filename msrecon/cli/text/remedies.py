"""The remedies that messages suggest, and the flags that carry them out.

Code that several commands share cannot know which of them is running, so it names no flag. It ends
a clause with ``: try ...`` in plain words, and the flag is added here if the command has it.
"""

import re
from collections.abc import Collection

from msrecon.model.reasons import REMEDY, remedies_in

FLAGS_BY_PHRASE = {
    "a cleavage": ["--cleavage"],
    "a longer time limit": ["--time-limit-s"],
    "as a FASTA file": ["--fasta"],
    "as a template": ["--template", "--out FILE, then msrecon reconstruct FILE --template"],
    "as a variable modification": ["--variable-mod"],
    "assembly": ["--method assemble"],
    "better mass accuracy": ["--instrument"],
    "fixed modifications": ["--fixed-mod"],
    "kind of fragmentation": ["--cleavage"],
    "merging the scans": ["--merge-scans"],
    "more sample": ["--molecules"],
    "more scans": ["--scans", "--group-precursors, or --merge-scans if all are of one chain"],
    "that they are MH+": ["--mass-type mh"],
    "the cleavage": ["--cleavage"],
    "the intact mass": ["--intact-mass"],
    "the mass type": ["--mass-type"],
    "the polymer": ["--polymer"],
}
"""A phrase gets the first of its usages that begins with a flag of the command."""

GIVEN_ONCE = ({"--intact-mass"}, {"--mass-type"}, {"--group-precursors", "--merge-scans"})
"""Once a flag of a group is given, none of the group is worth suggesting."""


def with_flags(message: str, flags: Collection[str]) -> str:
    """The message, with those of `flags` that its remedies call for.

    >>> with_flags("few peaks: try more sample or more scans", {"--scans"})
    'few peaks: try more sample or more scans (--scans)'
    """
    return REMEDY.sub(lambda remedy: _flagged(remedy[0], flags), message)


def _flagged(remedy: str, flags: Collection[str]) -> str:
    for phrase, usages in FLAGS_BY_PHRASE.items():
        if usage := next((one for one in usages if re.split("[ ,]", one)[0] in flags), None):
            remedy = remedy.replace(phrase, f"{phrase} ({usage})")
    return remedy


def remedies(reason: str | None, flags: Collection[str]) -> list[str]:
    """The remedies of a reason, each once. What no flag can state is left out.

    >>> remedies("open ends: try stating the intact mass", {"--scans"})
    []
    >>> remedies("few peaks: try more scans; gaps: try more scans", {"--scans"})
    ['try more scans (--scans)']
    """
    found = {one: _flagged(one, flags) for one in remedies_in(reason)}
    return [text for one, text in found.items() if text != one or "try stating" not in one]
