"""Generating polynomials, with one variable per symbol, and their tie to the multiset."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from msrecon.errors import InputError, LimitError, import_extra
from msrecon.limits import MAX_FACTOR_DEGREE, MAX_POLYNOMIAL_TERMS
from msrecon.strings.multiset import Multiset
from msrecon.strings.symbols import check_symbols, encode, prefix_compositions, symbols_of

Powers = tuple[int, ...]


@dataclass(frozen=True)
class Polynomial:
    """A polynomial over the integers. `*` multiplies two that have the same symbols.

    Parameters
    ----------
    symbols
        The symbol that each variable stands for.
    terms
        The coefficient of each tuple of powers, one power per symbol. Kept by rising degree.

    Examples
    --------
    >>> print(Polynomial(("0", "1"), {(0, 1): 1, (1, 1): 3, (0, 2): -2}).reciprocal())
    -2*x + 3*y + x*y
    """

    symbols: tuple[str, ...]
    terms: Mapping[Powers, int]

    def __post_init__(self) -> None:
        object.__setattr__(self, "symbols", tuple(self.symbols))
        check_symbols(self.symbols)
        if any(len(key) != len(self.symbols) or min(key, default=0) < 0 for key in self.terms):
            raise InputError("each term needs one power per symbol, and none may be negative")
        order = sorted(self.terms, key=lambda powers: (-sum(powers), powers), reverse=True)
        terms = {powers: self.terms[powers] for powers in order if self.terms[powers]}
        object.__setattr__(self, "terms", terms)

    @property
    def variables(self) -> tuple[str, ...]:
        """Names for printing: x and y for 0 and 1, letters for letters, else x0, x1 and so on."""
        if set(self.symbols) <= {"0", "1"}:
            return tuple("xy"[int(symbol)] for symbol in self.symbols)
        if "".join(self.symbols).isalpha():
            return self.symbols
        return tuple(f"x{place}" for place in range(len(self.symbols)))

    @property
    def degree(self) -> int:
        """The highest total degree of a term."""
        return max(map(sum, self.terms), default=0)

    @property
    def is_palindromic(self) -> bool:
        """Whether the polynomial equals its reciprocal."""
        return self == self.reciprocal()

    def reciprocal(self) -> Polynomial:
        """P*: P at 1/x, 1/y, ..., times each variable's highest power. It reverses a string."""
        top = [max(column) for column in zip(*self.terms, strict=True)]
        return Polynomial(
            self.symbols, {tuple(map(operator.sub, top, key)): c for key, c in self.terms.items()}
        )

    def factors(self) -> list[Polynomial]:
        """The irreducible factors by rising degree, repeated as often as they divide.

        Each has a positive lowest term; a constant other than 1 comes first. Needs the
        ``algebra`` extra.
        """
        if self.degree > MAX_FACTOR_DEGREE:
            raise LimitError(
                f"the polynomial has degree {self.degree:,}; "
                f"the limit for factoring is {MAX_FACTOR_DEGREE:,}"
            )
        flint = import_extra("flint", extra="algebra", purpose="factoring")
        ring = flint.fmpz_mpoly_ctx.get(("x", len(self.symbols)), "lex")
        constant, powers = ring.from_dict(dict(self.terms)).factor()
        found = []
        for factor, times in powers:
            terms = {tuple(map(int, key)): int(c) for key, c in factor.to_dict().items()}
            sign = 1 if next(iter(Polynomial(self.symbols, terms).terms.values())) > 0 else -1
            found += [Polynomial(self.symbols, {key: sign * c for key, c in terms.items()})] * times
            constant *= sign**times
        if constant != 1:
            found.append(Polynomial(self.symbols, {(0,) * len(self.symbols): int(constant)}))
        return sorted(found, key=lambda factor: (factor.degree, str(factor)))

    def to_string(self) -> str:
        """The string that this polynomial generates. Raises InputError if there is none."""
        steps = [list(map(operator.sub, after, before)) for before, after in pairwise(self.terms)]
        if (
            self.terms.get((0,) * len(self.symbols)) != 1
            or set(self.terms.values()) != {1}
            or any(sum(step) != 1 or min(step) < 0 for step in steps)
        ):
            raise InputError(
                "not a generating polynomial: it must start at 1, "
                "and each term must be the one before times one variable"
            )
        return "".join(self.symbols[step.index(1)] for step in steps)

    def __mul__(self, other: Polynomial) -> Polynomial:
        if not isinstance(other, Polynomial):
            return NotImplemented
        if self.symbols != other.symbols:
            raise InputError(f"the symbols differ: {self.symbols} and {other.symbols}")
        _check_terms(len(self.terms) * len(other.terms))
        product: Counter[Powers] = Counter()
        for mine, c in self.terms.items():
            for theirs, d in other.terms.items():
                product[tuple(map(operator.add, mine, theirs))] += c * d
        return Polynomial(self.symbols, product)

    def __hash__(self) -> int:
        return hash((self.symbols, tuple(self.terms.items())))

    def __str__(self) -> str:
        names = self.variables
        text = " + ".join(_term(c, names, powers) for powers, c in self.terms.items())
        return text.replace("+ -", "- ") or "0"


def generating_polynomial(string: str, *, symbols: Sequence[str] | None = None) -> Polynomial:
    """P: one term for the composition of each prefix, the empty one included.

    `symbols` names the alphabet; by default it is the string's own, sorted. Give it for a
    string that may lack a symbol, since only polynomials with the same symbols multiply.

    Examples
    --------
    >>> print(generating_polynomial("0100"))
    1 + x + x*y + x^2*y + x^3*y
    """
    own = symbols_of(string)
    alphabet = own if symbols is None else tuple(symbols)
    check_symbols(alphabet)
    prefixes = prefix_compositions(encode(string, alphabet), len(alphabet))
    return Polynomial(alphabet, dict.fromkeys(map(tuple, prefixes.tolist()), 1))


def multiset_polynomial(multiset: Multiset) -> Polynomial:
    """P times P*, from the multiset S alone: n + 1 + S(x, y) + S(1/x, 1/y), times the whole.

    Examples
    --------
    >>> from msrecon.strings import composition_multiset
    >>> p = generating_polynomial("0100")
    >>> multiset_polynomial(composition_multiset("0100")) == p * p.reciprocal()
    True
    """
    _check_terms(2 * len(multiset.counts) + 1)
    rows = multiset.compositions.astype(np.int64)
    whole = rows.max(axis=0, initial=0)
    terms = Counter({tuple(whole.tolist()): multiset.length + 1})
    for shifted in (whole + rows, whole - rows):
        for powers, count in zip(shifted.tolist(), multiset.counts.tolist(), strict=True):
            terms[tuple(powers)] += count
    return Polynomial(multiset.symbols, terms)


def _term(coefficient: int, names: Sequence[str], powers: Powers) -> str:
    parts = [v if p == 1 else f"{v}^{p}" for v, p in zip(names, powers, strict=True) if p]
    if abs(coefficient) != 1 or not parts:
        parts.insert(0, str(abs(coefficient)))
    return "-" * (coefficient < 0) + "*".join(parts)


def _check_terms(terms: int) -> None:
    if terms > MAX_POLYNOMIAL_TERMS:
        raise LimitError(
            f"the polynomial may have {terms:,} terms; the limit is {MAX_POLYNOMIAL_TERMS:,}"
        )
