"""The mirror lemma: a multiset gives the pair of symbols at positions i and n + 1 - i."""

from __future__ import annotations

from functools import cache

import numpy as np

from msrecon._arrays import Ints
from msrecon.errors import InputError
from msrecon.strings.multiset import Multiset
from msrecon.strings.profile import KEYS, Profile
from msrecon.strings.survey import survey, whole_view
from msrecon.strings.symbols import decode


def mirror_pairs(multiset: Multiset) -> list[str]:
    """The unordered pairs of symbols at equal distances from the two ends, outermost first.

    The middle symbol of a string of odd length comes last, alone.

    Examples
    --------
    >>> from msrecon.strings import composition_multiset
    >>> mirror_pairs(composition_multiset("CABBA"))
    ['AC', 'AB', 'B']
    """
    found = survey(multiset, whole_view(multiset))
    labels = None if found is None else arrange_pairs(found.profiles[0])
    if labels is None:
        raise InputError("no string has this multiset")
    text, n = decode(labels, multiset.symbols), len(labels)
    return ["".join(sorted(text[j] for j in {i, n - 1 - i})) for i in range((n + 1) // 2)]


def arrange_pairs(profile: Profile) -> Ints | None:
    """A string with the right mirror pairs, each in an arbitrary order. None if there is none.

    Position i lies in min(i, n + 1 - i, k, n + 1 - k) substrings of length k, so the second
    difference of the key sums over k leaves the two symbols at distance k from the ends.
    """
    n = len(profile.key_sums) - 1
    half = (n + 1) // 2
    sums = np.append(profile.key_sums, 0)
    wanted = 2 * sums[1 : half + 1] - sums[:half] - sums[2 : half + 2]
    pair_sums, lower, upper = _pairs(profile.labels)
    places = np.searchsorted(pair_sums, wanted).clip(max=len(pair_sums) - 1)
    labels = np.empty(n, dtype=np.int64)
    labels[:half] = lower[places]
    labels[::-1][:half] = upper[places]
    keys = KEYS[labels]
    if keys.sum() != sums[n] or not np.array_equal((keys + keys[::-1])[:half], wanted):
        return None
    return labels


@cache
def _pairs(labels: int) -> tuple[Ints, Ints, Ints]:
    """Every pair of labels, in the order of their key sums."""
    lower, upper = np.triu_indices(labels)
    sums = KEYS[lower] + KEYS[upper]
    order = np.argsort(sums)
    return sums[order], lower[order], upper[order]
