"""The strings that share a multiset, in words."""

from collections.abc import Iterator
from typing import Any

_WIDTH = 72  # of a factor or an interleaving in the readable output


def confusable_lines(record: dict[str, Any]) -> Iterator[str]:
    """The verdict, the strings, and the factors behind them."""
    size, nu = len(record["strings"]), record["nu"]
    verdict = ["Unique, and a palindrome", "Unique up to reversal", "Confusable"][min(nu, 2)]
    yield f"{verdict}: {size} = 2^{nu} {'strings have' if nu else 'string has'} this multiset."
    yield from (f"  {string}" for string in record["strings"])
    if record["unique_by_length"]:
        after = record["length"] + 1
        yield f"The length alone guarantees it: n + 1 = {after} is 8, a prime or twice a prime."
    if len(record["interleaving_factors"]) > 1:
        yield f"An interleaving: {_cut(' o '.join(record['interleaving_factors']))}"
    if record["factors"] is None:
        yield f"The factors are left out: {record['factors_omitted']}."
        return
    yield f"Irreducible factors of the generating polynomial, {nu} of them not palindromic:"
    for factor in record["factors"]:
        kind = "palindromic" if factor["palindromic"] else "not palindromic"
        yield f"  {kind:15}  {_cut(factor['polynomial'])}"


def _cut(text: str) -> str:
    ending = " ... (--json has it all)"
    return text if len(text) <= _WIDTH else text[: _WIDTH - len(ending)].rsplit(" ", 1)[0] + ending
