"""Disulfide bonds: how they are written, and which ones a set of chains can have."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from msrecon.chemistry.masses import HYDROGEN
from msrecon.chemistry.protein import Protein
from msrecon.chemistry.shifts import SHIFT_DECIMALS, format_shift
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_DISULFIDES

HALF_CYSTINE_DA = round(-HYDROGEN, SHIFT_DECIMALS)
"""What a bond does to each of its two cysteines."""

_END = r"(?:(\d{1,9}|[a-z]):)?(?:cys|c)?(\d{1,9})"
_BOND = re.compile(rf"{_END}[-\u2013]{_END}")
_SAME_SHIFT_DA = 0.01


class Site(NamedTuple):
    """A residue, by its chain and its position in that. Both count from 1."""

    chain: int
    position: int

    def __str__(self) -> str:
        return f"{self.chain}:{self.position}"


class Disulfide(NamedTuple):
    """A bond between two cysteines."""

    first: Site
    second: Site

    def __str__(self) -> str:
        return f"{self.first}-{self.second}"


def parse_disulfides(given: Iterable[str | Disulfide], chains: int) -> list[Disulfide]:
    """Read ``6-127``, or ``1:7-2:7`` where there are several chains. Commas separate bonds.

    >>> [str(bond) for bond in parse_disulfides(["2:6-11, A:Cys7-B:Cys7"], chains=2)]
    ['2:6-2:11', '1:7-2:7']
    """
    listed = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return [_parse(text.strip(), chains) for one in listed for text in str(one).split(",")]


def _parse(text: str, chains: int) -> Disulfide:
    match = _BOND.fullmatch(re.sub(r"\s*([-\u2013:])\s*", r"\1", text.lower()))
    if not match:
        raise InputError(
            f"cannot read the disulfide bond {text[:40]!r}: write it as 6-127, "
            "or as 1:7-2:7 from chain 1 to chain 2"
        )
    chain, position, other_chain, other_position = match.groups()
    if chain is None and chains > 1:
        raise InputError(
            f"the disulfide bond {text} must name its chain, as there are {chains}: "
            f"write it as 1:{position}-1:{other_position}"
        )
    first = Site(_chain_number(chain or "1"), int(position))
    return Disulfide(first, Site(_chain_number(other_chain or chain or "1"), int(other_position)))


def _chain_number(name: str) -> int:
    return int(name) if name.isdecimal() else ord(name) - ord("a") + 1


def paired(ends: Iterable[tuple[int, str, Site]]) -> list[Disulfide]:
    """The bonds that ProForma's labels stand for, from each end's text, label and site.

    Each text has labels of its own. One that stands once in it is looked for in the other texts.
    """
    within: defaultdict[tuple[int, str], list[Site]] = defaultdict(list)
    for text, label, site in ends:
        within[text, label].append(site)
    across: defaultdict[str, list[Site]] = defaultdict(list)
    labelled = []
    for (_, label), sites in within.items():
        if len(sites) == 1:
            across[label] += sites
        else:
            labelled.append((label, sites))
    bonds = []
    for label, sites in (*labelled, *across.items()):
        if len(sites) != 2:
            raise InputError(
                f"a disulfide bond has two ends, but #{label[:40]} marks {len(sites)}: "
                "write it as in C[X:Disulfide#XL1]AC[#XL1]"
            )
        bonds.append(Disulfide(*sites))
    return bonds


def checked(bonds: Sequence[Disulfide], chains: Sequence[Protein]) -> tuple[Disulfide, ...]:
    """The bonds in order, if each joins two cysteines that are otherwise free."""
    if len(bonds) > MAX_DISULFIDES:
        raise LimitError(f"there are {len(bonds):,} disulfide bonds; the limit is {MAX_DISULFIDES}")
    taken: set[Site] = set()
    for bond in bonds:
        for site in bond:
            if fault := _fault(site, chains, taken):
                is_plain = len(chains) == bond.first.chain == bond.second.chain == 1
                name = f"{bond.first.position}-{bond.second.position}" if is_plain else bond
                raise InputError(f"disulfide bond {name}: {fault}")
            taken.add(site)
    return tuple(sorted(Disulfide(*sorted(bond)) for bond in bonds))


def _fault(site: Site, chains: Sequence[Protein], taken: set[Site]) -> str | None:
    if not 1 <= site.chain <= len(chains):
        return f"there is no chain {site.chain}, of {len(chains)} in all"
    chain = chains[site.chain - 1]
    residue = f"residue {site.position}" + f" of chain {site.chain}" * (len(chains) > 1)
    if not 1 <= site.position <= len(chain):
        return f"there is no {residue}; positions run from 1 to {len(chain)}"
    if (letter := chain.sequence[site.position - 1]) != "C":
        cysteines = [at for at, one in enumerate(chain.sequence, 1) if one == "C"]
        nearest = min(cysteines, key=lambda at: abs(at - site.position), default=None)
        hint = f"the nearest C is at {nearest}" if nearest else "the chain has none"
        return f"{residue} is {letter}, not C; {hint}"
    if site in taken:
        return f"{residue} is used twice, and a cysteine has one bond"
    shift = chain.shifts_by_position()[site.position]
    if shift and abs(shift - HALF_CYSTINE_DA) > _SAME_SHIFT_DA:
        return f"{residue} carries {format_shift(shift)}, so it is not free to bond"
    return None


def with_bonded_shift(
    chains: Sequence[Protein], bonds: Sequence[Disulfide], shift_da: float
) -> tuple[Protein, ...]:
    """The chains with this shift, and no other, on each bonded cysteine."""
    changed = list(chains)
    for number, position in (site for bond in bonds for site in bond):
        shifts = list(changed[number - 1].shifts_by_position()[1:-1])
        shifts[position - 1] = shift_da
        changed[number - 1] = replace(changed[number - 1], shifts=tuple(shifts))
    return tuple(changed)
