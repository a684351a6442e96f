"""The chains of one sample, with their amounts and the disulfide bonds that join them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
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
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein, parse_chain, write_proforma
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_CHAINS

Proteins = Protein | str | Iterable[Protein | str] | Mapping[str, Protein | str]
Ratio = str | Iterable[float]


@dataclass(frozen=True, init=False)
class Mixture:
    """Several proteins, the chains of one molecule, or one chain with disulfide bonds.

    It takes the place of the protein in `simulate`, `simulate_spectrum`, `sweep` and `score`.

    Parameters
    ----------
    proteins
        Sequences, in a list or by name. ProForma may hold bonds, and chains joined by ``//``.
    ratio
        Molecules of each protein or of each chain, as ``"10:1"`` or as numbers. Equal if omitted.
    disulfides
        Further bonds, as ``"6-127"``, or as ``"1:7-2:7"`` from the first chain to the second.
    polymer
        What all the chains are made of. If omitted, that of a `Protein` among them, or protein.

    Attributes
    ----------
    chains
        Each chain as it is without its bonds.
    names
        The name of each chain. `ratio` has an entry for each too.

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
        polymer: Polymer | None = None,
    ) -> None:
        given = _by_name(proteins)
        polymer = one_polymer([one for _, one in given], polymer)
        if disulfides and polymer != PROTEIN:
            raise InputError(f"disulfide bonds join cysteines, which {polymer.name} does not have")
        chains, owners, written = _read(given, polymer)
        bonds = checked([*written, *parse_disulfides(disulfides, len(chains))], chains)
        amounts = (1.0,) * len(chains) if ratio is None else _amounts(ratio, owners, polymer)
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
    def polymer(self) -> Polymer:
        """What the chains are made of."""
        return self.chains[0].polymer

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


def as_analyte(given: Protein | Mixture | str, polymer: Polymer = PROTEIN) -> Protein | Mixture:
    """A `Protein` if this is one chain without bonds, else a `Mixture`. Text is of `polymer`."""
    if isinstance(given, Protein):
        return given
    return (given if isinstance(given, Mixture) else Mixture(given, polymer=polymer)).simplest()


def chemistry_for(given: Iterable[object], chemistry: Chemistry) -> Chemistry:
    """The chemistry, which takes the polymer of the given chains if it states nothing itself."""
    polymer = one_polymer(given, None if chemistry == UNMODIFIED else chemistry.polymer)
    return chemistry if polymer == chemistry.polymer else Chemistry(polymer=polymer)


def one_polymer(given: Iterable[object], stated: Polymer | None) -> Polymer:
    """That which is stated, or else that which the chains carry. Text carries none."""
    if not isinstance(stated, Polymer | None):
        raise InputError(f"polymer must be a Polymer, as from load_polymer({stated!r})")
    carried = [one.polymer for one in given if isinstance(one, Protein | Mixture)]
    polymer = stated or next(iter(carried), PROTEIN)
    if other := next((one for one in carried if one != polymer), None):
        name = f"another polymer named {other.name}" if other.name == polymer.name else other.name
        raise InputError(
            f"a chain is of {name}, but {'the stated polymer' if stated else 'another'} is "
            f"{polymer.name}: give the chains and the Chemistry the same polymer"
        )
    return polymer


def _by_name(proteins: Proteins) -> list[tuple[str, Protein | str]]:
    if isinstance(proteins, Mapping):
        return [(str(name), one) for name, one in proteins.items()]
    if isinstance(proteins, str) or not isinstance(proteins, Iterable):
        return [("", proteins)]
    return [("", one) for one in proteins]


def _read(
    given: Sequence[tuple[str, Protein | str]], polymer: Polymer
) -> tuple[list[Protein], list[int], list[Disulfide]]:
    """The chains, which of the given proteins each came from, and the bonds written on them."""
    if not given:
        raise InputError("a mixture needs at least one protein")
    chains: list[Protein] = []
    owners, ends, parse = [], [], partial(parse_chain, polymer=polymer)
    for index, (name, one) in enumerate(given):
        if not isinstance(one, Protein | str):
            raise InputError(
                f"a protein of a mixture must be a sequence, not a {type(one).__name__}"
            )
        try:
            parts = [(one, [])] if isinstance(one, Protein) else map(parse, split_chains(one))
            for chain, links in parts:
                chains.append(chain)
                owners.append(index)
                ends += [(index, label, Site(len(chains), at)) for label, at in links]
        except InputError as error:
            if len(given) > 1:
                error.cause = f"{name or f'{polymer.name} {index + 1}'}: {error.cause}"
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
            f"the ratio must be a positive number for each sequence, as in 10:1, not {ratio!r:.60}"
        )
    return amounts


def _amounts(ratio: Ratio, owners: Sequence[int], polymer: Polymer) -> tuple[float, ...]:
    amounts, proteins = parse_ratio(ratio), owners[-1] + 1
    if len(amounts) == len(owners):
        return amounts
    if len(amounts) == proteins:
        return tuple(amounts[owner] for owner in owners)
    noun = "protein" if polymer == PROTEIN else "sequence"
    chains = f" of {len(owners)} chains" * (len(owners) > proteins)
    raise InputError(
        f"the ratio has {len(amounts)} part{'s' * (len(amounts) > 1)} for "
        f"{proteins} {noun}{'s' * (proteins > 1)}{chains}: give one for each"
    )
