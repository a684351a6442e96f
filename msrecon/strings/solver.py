"""From a composition multiset to every string that has it."""

from __future__ import annotations

from msrecon.errors import InputError
from msrecon.strings.backtracking import backtrack
from msrecon.strings.factoring import strings_by_factoring
from msrecon.strings.multiset import Multiset
from msrecon.strings.reduction import binary_reduction, reduction_views
from msrecon.strings.survey import survey, whole_view
from msrecon.strings.symbols import decode, encode
from msrecon.strings.verify import verified

METHODS = ("binary", "backtrack", "factor")


def solve(multiset: Multiset, *, method: str = "binary") -> list[str]:
    """Every string with this multiset, up to reversal.

    Parameters
    ----------
    multiset
        The compositions of all substrings.
    method
        ``"binary"`` backtracks on binary projections and joins them. ``"backtrack"`` works on the
        whole alphabet at once. ``"factor"`` factors the multiset's polynomial; it is far slower
        and needs the ``algebra`` extra. All give the same answer.

    Returns
    -------
    list of str
        Sorted, with the alphabetically first of each string and its reversal. Each has been
        compared exactly with the whole multiset. Empty if no string has it.

    Raises
    ------
    LimitError
        If the search passes its work limit, or the string is too long to factor.

    Examples
    --------
    >>> from msrecon.strings import composition_multiset
    >>> solve(composition_multiset("01001101"))
    ['01001101', '01101001']
    """
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    views = reduction_views(len(multiset.symbols)) if method == "binary" else whole_view(multiset)
    found = survey(multiset, views)
    if found is None:
        return []
    if method == "binary":
        candidates = binary_reduction(found.profiles)
    elif method == "backtrack":
        candidates = backtrack(found.profiles[0])
    else:
        candidates = [encode(text, multiset.symbols) for text in strings_by_factoring(multiset)]
    exact = verified(candidates, multiset, found.order)
    strings = (decode(codes, multiset.symbols) for codes in exact)
    return sorted({min(string, string[::-1]) for string in strings})
