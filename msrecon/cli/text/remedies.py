"""The remedies that messages suggest, and the flags that carry them out.

Code that several commands share cannot know which of them is running, so it names no flag. It ends
a clause with ``: try ...`` in plain words, and the flag is added here if the command has it.
"""

import re
from collections.abc import Collection

_REMEDY = re.compile(r"[:;] (try [^;]*)")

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


def with_flags(message: str, flags: Collection[str]) -> str:
    """The message, with those of `flags` that its remedies call for.

    >>> with_flags("few peaks: try more sample or more scans", {"--scans"})
    'few peaks: try more sample or more scans (--scans)'
    """
    return _REMEDY.sub(lambda remedy: _flagged(remedy[0], flags), message)


def _flagged(remedy: str, flags: Collection[str]) -> str:
    for phrase, usages in FLAGS_BY_PHRASE.items():
        if usage := next((one for one in usages if re.split("[ ,]", one)[0] in flags), None):
            remedy = remedy.replace(phrase, f"{phrase} ({usage})")
    return remedy


def findings(reason: str | None) -> str:
    """A reason without its remedies.

    >>> findings("few peaks: try more sample; two chains")
    'few peaks; two chains'
    """
    return _REMEDY.sub("", reason or "")


def remedies(reason: str | None, flags: Collection[str]) -> list[str]:
    """The remedies of a reason, each once.

    >>> remedies("few peaks: try more scans; gaps: try more scans", {"--scans"})
    ['try more scans (--scans)']
    """
    return [_flagged(one, flags) for one in dict.fromkeys(_REMEDY.findall(reason or ""))]
