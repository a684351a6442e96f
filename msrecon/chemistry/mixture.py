"""The chains of one sample, with their amounts and the disulfide bonds that join them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from msrecon.chemistry.disulfides import (
    HALF_CYSTINE_DA,
    Disulfide,
    Site,
    checked,
    paired,
    parse_disulfides,
    with_bonded_shift,
)
from msrecon.chemistry.notations import split_chains
from msrecon.chemistry.protein import Protein, parse_chain, write_proforma
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_CHAINS

Proteins = Protein | str | Iterable[Protein | str] | Mapping[str, Protein | str]
Ratio = str | Iterable[float]


@dataclass(frozen=True, init=False)
class Mixture:
    """Several proteins, the chains of one molecule, or one chain with disulfide bonds.

    Parameters
    ----------
    proteins
        Sequences, in a list or by name. ProForma may hold bonds, and chains joined by ``//``.
    ratio
        Molecules of each protein or of each chain, as ``"10:1"`` or as numbers. Equal if omitted.
    disulfides
        Further bonds, as ``"6-127"``, or as ``"1:7-2:7"`` from the first chain to the second.

    Attributes
    ----------
    chains
        Each chain as it is without its bonds. `ratio` and `names` have an entry for each.

    Examples
    --------
    >>> Mixture(["GCK", "ACM"], disulfides=["1:2-2:2"]).proforma
    'GC[X:Disulfide#XL1]K//AC[#XL1]M'
    >>> Mixture(["GCK//ACM", "MQIF"], ratio="2:1").shares
    (0.4, 0.4, 0.2)
    """

    chains: tuple[Protein, ...]
    ratio: tuple[float, ...]
    disulfides: tuple[Disulfide, ...]
    names: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        proteins: Proteins,
        *,
        ratio: Ratio | None = None,
        disulfides: Iterable[str | Disulfide] = (),
    ) -> None:
        given = _by_name(proteins)
        chains, owners, written = _read(given)
        bonds = checked([*written, *parse_disulfides(disulfides, len(chains))], chains)
        amounts = (1.0,) * len(chains) if ratio is None else _amounts(ratio, owners)
        for first, second in bonds:
            if amounts[first.chain - 1] != amounts[second.chain - 1]:
                raise InputError(
                    f"a disulfide bond joins chains {first.chain} and {second.chain}, so the ratio "
                    "must give them the same amount; list a chain twice if the molecule has two"
                )
        object.__setattr__(self, "chains", with_bonded_shift(chains, bonds, 0.0))
        object.__setattr__(self, "ratio", amounts)
        object.__setattr__(self, "disulfides", bonds)
        object.__setattr__(self, "names", _chain_names([name for name, _ in given], owners))

    def __len__(self) -> int:
        return sum(map(len, self.chains))

    @property
    def shares(self) -> tuple[float, ...]:
        """Each chain's share of all the chains in the sample."""
        return tuple(amount / sum(self.amounts) for amount in self.amounts)

    @property
    def amounts(self) -> tuple[float, ...]:
        """Copies of each chain for one of the most abundant."""
        return tuple(amount / max(self.ratio) for amount in self.ratio)

    @property
    def bonded_chains(self) -> tuple[Protein, ...]:
        """The chains as they weigh in the sample, less a hydrogen on each bonded cysteine."""
        return with_bonded_shift(self.chains, self.disulfides, HALF_CYSTINE_DA)

    @property
    def mass(self) -> float:
        """Daltons of sample for each copy of the most abundant chain: one molecule's own mass."""
        pairs = zip(self.bonded_chains, self.amounts, strict=True)
        return sum(chain.mass * amount for chain, amount in pairs)

    @property
    def molecules(self) -> list[list[int]]:
        """The chains, from 0, in the groups that the bonds hold together."""
        groups = [{index} for index in range(len(self.chains))]
        for first, second in self.disulfides:
            ends = {first.chain - 1, second.chain - 1}
            joined = ends.union(*(group for group in groups if group & ends))
            groups = [joined, *(group for group in groups if not group & ends)]
        return sorted(map(sorted, groups))

    @property
    def proforma(self) -> str:
        """The chains and their bonds in ProForma, which has no place for the ratio."""
        tags: list[dict[int, str]] = [{} for _ in self.chains]
        for label, (first, second) in enumerate(self.disulfides, 1):
            tags[first.chain - 1][first.position] = f"[X:Disulfide#XL{label}]"
            tags[second.chain - 1][second.position] = f"[#XL{label}]"
        return "//".join(map(write_proforma, self.chains, tags))

    def with_chains(self, chains: Iterable[Protein]) -> Mixture:
        """The same mixture of other forms of its chains."""
        other = Mixture(chains, ratio=self.ratio, disulfides=self.disulfides)
        object.__setattr__(other, "names", self.names)
        return other

    def simplest(self) -> Protein | Mixture:
        """Itself, or its chain if it has only one and no bond."""
        return self if self.disulfides or len(self.chains) > 1 else self.chains[0]


def as_analyte(given: Protein | Mixture | str) -> Protein | Mixture:
    """A `Protein` if this is one chain without bonds, and otherwise a `Mixture`."""
    if isinstance(given, Protein):
        return given
    return (given if isinstance(given, Mixture) else Mixture(given)).simplest()


def _by_name(proteins: Proteins) -> list[tuple[str, Protein | str]]:
    if isinstance(proteins, Mapping):
        return [(str(name), one) for name, one in proteins.items()]
    if isinstance(proteins, str) or not isinstance(proteins, Iterable):
        return [("", proteins)]
    return [("", one) for one in proteins]


def _read(
    given: Sequence[tuple[str, Protein | str]],
) -> tuple[list[Protein], list[int], list[Disulfide]]:
    """The chains, which of the given proteins each came from, and the bonds written on them."""
    if not given:
        raise InputError("a mixture needs at least one protein")
    chains: list[Protein] = []
    owners, ends = [], []
    for index, (name, one) in enumerate(given):
        if not isinstance(one, Protein | str):
            raise InputError(
                f"a protein of a mixture must be a sequence, not a {type(one).__name__}"
            )
        try:
            parts = [(one, [])] if isinstance(one, Protein) else map(parse_chain, split_chains(one))
            for chain, links in parts:
                chains.append(chain)
                owners.append(index)
                ends += [(index, label, Site(len(chains), at)) for label, at in links]
        except InputError as error:
            if len(given) > 1:
                error.cause = f"{name or f'protein {index + 1}'}: {error.cause}"
            raise
        if len(chains) > MAX_CHAINS:
            raise LimitError(f"a mixture may have {MAX_CHAINS} chains, and this has more")
    return chains, owners, paired(ends)


def _chain_names(names: Sequence[str], owners: Sequence[int]) -> tuple[str, ...]:
    """A chain goes by its protein's name if it is the only one of that, and else by its number."""
    return tuple(
        names[owner]
        if names[owner] and owners.count(owner) == 1
        else f"{names[owner]} chain {number}".strip()
        for number, owner in enumerate(owners, 1)
    )


def parse_ratio(ratio: Ratio) -> tuple[float, ...]:
    """Positive numbers, from ``10:1`` or from a list."""
    parts = ratio.split(":") if isinstance(ratio, str) else ratio
    try:
        listed: list[Any] = list(parts) if isinstance(parts, Iterable) else [parts]
        amounts = tuple(math.nan if isinstance(one, bool) else float(one) for one in listed)
    except (TypeError, ValueError, OverflowError):
        amounts = ()
    if not amounts or not all(0 < amount < math.inf for amount in amounts):
        raise InputError(
            f"the ratio must be a positive number for each protein, as in 10:1, not {ratio!r:.60}"
        )
    return amounts


def _amounts(ratio: Ratio, owners: Sequence[int]) -> tuple[float, ...]:
    amounts, proteins = parse_ratio(ratio), owners[-1] + 1
    if len(amounts) == len(owners):
        return amounts
    if len(amounts) == proteins:
        return tuple(amounts[owner] for owner in owners)
    chains = f" of {len(owners)} chains" * (len(owners) > proteins)
    raise InputError(
        f"the ratio has {len(amounts)} part{'s' * (len(amounts) > 1)} for "
        f"{proteins} protein{'s' * (proteins > 1)}{chains}: give one for each"
    )
