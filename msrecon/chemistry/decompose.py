"""Every composition of a mass: of amino acids, or of the monomers of another polymer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry import subset_sums
from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
from msrecon.chemistry.modifications import C_TERM, N_TERM, format_shift
from msrecon.chemistry.polymer import PROTEIN
from msrecon.chemistry.tolerance import Tolerance
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_DECOMPOSED_MASS_DA, MAX_LISTED_COMPOSITIONS

_ROUNDING_DA = 1e-9
_SHORT_DA = 600.0
_SAME_END_DA = 1e-3  # a stated shift is typed to three or four decimals


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The compositions that fit a mass, nearest first.

    Iterating gives each as ``{residue: count}``.

    Attributes
    ----------
    symbols
        A residue's letter, L standing for I too. A variable modification has a symbol of its own,
        such as ``M[+15.994915]`` or ``N-term[+42.010565]``. So has an end group with a name,
        such as ``5'-phosphate``.
    compositions
        A row per composition and a column per symbol.
    masses
        The neutral mass of each row, in daltons.
    """

    symbols: tuple[str, ...]
    compositions: Ints
    masses: Floats

    def __len__(self) -> int:
        return len(self.masses)

    def __iter__(self) -> Iterator[dict[str, int]]:
        for row in self.compositions:
            yield {a: count for a, count in zip(self.symbols, row.tolist(), strict=True) if count}


class Count(NamedTuple):
    """How many compositions fit, and whether that is exact or an estimate."""

    value: float
    exact: bool

    def __str__(self) -> str:
        return f"{self.value:,.0f}" if self.exact else f"about {self.value:.0e}"


class _Parts(NamedTuple):
    """What a peptide is made of. Each of `ends` is a mass and the terminal symbols behind it.

    The sums that short peptides need are small, so they are kept from one mass to the next.
    """

    symbols: tuple[str, ...]
    weights: Floats
    ends: list[tuple[float, list[int]]]
    short_sums: subset_sums.Halves | None

    def halves(self, high: float) -> subset_sums.Halves | None:
        if self.short_sums and high <= _SHORT_DA:
            return self.short_sums
        return subset_sums.half_sums(self.weights, high)


def decompose(
    mass: float,
    tolerance: Tolerance | str = "10ppm",
    *,
    chemistry: Chemistry = UNMODIFIED,
    rare: bool = False,
) -> Decomposition:
    """List the compositions of a neutral monoisotopic peptide mass, water included.

    Parameters
    ----------
    chemistry
        Modifications, and the polymer. That is tried with each pair of its end groups, unless a
        fixed modification settles an end. An end that has no group of 0 Da is also tried as a cut
        leaves it, under the name ``cut``.
    rare
        Allow selenocysteine (U) and pyrrolysine (O).

    Raises
    ------
    LimitError
        With the count, if there are more than a million.

    Examples
    --------
    >>> sorted(decompose(132.0535), key=str)
    [{'G': 2}, {'N': 1}]
    """
    parts = _parts(chemistry, rare)
    windows = _windows(mass, tolerance, parts)
    halves = parts.halves(max(high for _, high in windows))
    sizes = _sizes(parts, halves, windows)
    if halves is None or sum(sizes) > MAX_LISTED_COMPOSITIONS:
        raise LimitError(_refusal(mass, tolerance, Count(sum(sizes), halves is not None)))
    rows = np.zeros((int(sum(sizes)), len(parts.symbols)), np.uint16)
    masses, done = np.empty(len(rows)), 0
    for (end_da, columns), window, size in zip(parts.ends, windows, sizes, strict=True):
        block = slice(done, done := done + int(size))
        subset_sums.list_pairs(halves, *window, rows[block], masses[block])
        masses[block] += end_da
        for column in columns:
            rows[block, column] = 1
    order = np.abs(masses - mass).argsort(kind="stable")
    return Decomposition(parts.symbols, rows.take(order, axis=0), masses[order])


def count_compositions(
    mass: float,
    tolerance: Tolerance | str = "10ppm",
    *,
    chemistry: Chemistry = UNMODIFIED,
    rare: bool = False,
) -> Count:
    """Count what `decompose` would list: exactly up to about 2,000 Da, and roughly beyond."""
    parts = _parts(chemistry, rare)
    windows = _windows(mass, tolerance, parts)
    halves = parts.halves(max(high for _, high in windows))
    return Count(sum(_sizes(parts, halves, windows)), halves is not None)


@lru_cache(maxsize=16)
def _parts(chemistry: Chemistry, rare: bool) -> _Parts:
    residues = chemistry.alphabet(rare)
    if len(residues) > subset_sums.MAX_WEIGHTS:
        raise LimitError(
            f"the limit is {subset_sums.MAX_WEIGHTS} residues with their modified forms"
        )
    symbols = [one.proforma if one.variable else one.letter for one in residues]
    choices: list[list[tuple[float, list[int]]]] = []
    for end in (0, 1):
        forms = _end_forms(chemistry, end)
        symbols += filter(None, (symbol for symbol, _ in forms))
        choices.append([(da, [symbols.index(symbol)] if symbol else []) for symbol, da in forms])
    piece_da = chemistry.polymer.piece_da
    ends = [(piece_da + n_da + c_da, n + c) for (n_da, n), (c_da, c) in product(*choices)]
    weights = np.array([one.mass_da for one in residues])
    return _Parts(tuple(symbols), weights, ends, subset_sums.half_sums(weights, _SHORT_DA))


def _end_forms(chemistry: Chemistry, end: int) -> list[tuple[str, float]]:
    """What an end may add, each with its symbol or none. A fixed modification settles the group."""
    polymer, site = chemistry.polymer, (N_TERM, C_TERM)[end]
    label = site if polymer == PROTEIN else polymer.end_names[end]
    groups, plain_da = polymer.end_groups[end], polymer.plain_ends_da[end]
    named = [(f"{label}-{name}" if name else "", mass_da) for name, mass_da in groups]
    if all(mass_da for _, mass_da in groups):
        named.append((f"{label}-cut", 0.0))

    def form(shift: float, symbol: str) -> tuple[str, float]:
        same = (one for one in named if one[0] and abs(one[1] - plain_da - shift) < _SAME_END_DA)
        return next(same, (symbol, plain_da + shift))

    fixed, *variable = chemistry.shifts(site)
    forms = [form(fixed, "")] if any(one.site == site for one in chemistry.fixed) else named
    return list(dict.fromkeys(forms + [form(s, f"{label}[{format_shift(s)}]") for s in variable]))


def _windows(mass: float, tolerance: Tolerance | str, parts: _Parts) -> list[tuple[float, float]]:
    """What the residues may sum to, for each pair of ends. No window holds the empty peptide."""
    if not mass > 0:
        raise InputError(f"the mass must be a positive number of daltons, not {mass:g}")
    width = Tolerance.parse(tolerance).at(float(mass)) + _ROUNDING_DA
    if not mass + width < MAX_DECOMPOSED_MASS_DA + 1:
        raise LimitError(
            f"{mass:,g} Da within {tolerance} passes the limit of {MAX_DECOMPOSED_MASS_DA:,g} Da"
        )
    return [
        (max(mass - end_da - width, _ROUNDING_DA), max(mass - end_da + width, _ROUNDING_DA))
        for end_da, _ in parts.ends
    ]


def _sizes(
    parts: _Parts,
    halves: subset_sums.Halves | None,
    windows: list[tuple[float, float]],
) -> list[float]:
    if halves is None:
        return [subset_sums.estimate_count(parts.weights, *window) for window in windows]
    return [subset_sums.count_pairs(halves, *window) for window in windows]


def _refusal(mass: float, tolerance: Tolerance | str, count: Count) -> str:
    found = f"{count} compositions fit {mass:.10g} Da within {tolerance}"
    if not count.exact:
        return f"{found}, and a mass this heavy is counted but not listed"
    return (
        f"{found}, too many to list (the limit is {MAX_LISTED_COMPOSITIONS:,}): "
        "narrow the tolerance"
    )
