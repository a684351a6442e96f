"""The hint that follows a name that msrecon does not know."""

from collections.abc import Iterable
from difflib import get_close_matches


def did_you_mean(word: str, known: Iterable[str], *, listing: bool = False) -> str:
    """Name the closest known word, or all of them if none is close.

    `listing` names all in any case, for where a close name may well mean another thing.

    >>> did_you_mean("orbitarp", ["orbitrap", "tof"])
    "did you mean 'orbitrap'?"
    >>> did_you_mean("quadrupole", ["orbitrap", "tof"])
    'choose from orbitrap, tof'
    """
    names = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), names, n=1, cutoff=0.55)
    close = close or [name for name in names if word and word.lower() in name]
    if close:
        others = f" The choices are {', '.join(names.values())}" * listing
        return f"did you mean {names[close[0]]!r}?{others}"
    return f"choose from {', '.join(names.values())}"
