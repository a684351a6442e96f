"""What a sweep cuts up: given proteins, a mixture, a FASTA file or random strings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.masses import STANDARD_RESIDUES
from msrecon.chemistry.mixture import Mixture, as_analyte
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein, parse_protein
from msrecon.errors import InputError
from msrecon.formats.fasta import read_fasta
from msrecon.simulation.experiment import simulated_form
from msrecon.study.sweep.seeds import derive_seed, digest


@dataclass(frozen=True)
class Named:
    """One protein, or one mixture."""

    name: str
    protein: Protein | Mixture

    @property
    def length(self) -> int:
        """Residues in the protein."""
        return len(self.protein)

    @cached_property
    def identity(self) -> str:
        """What its seeds derive from."""
        ratio = self.protein.amounts if isinstance(self.protein, Mixture) else ()
        return digest(self.name, self.protein.proforma, *ratio)

    def draw(self, seed: int, replicate: int) -> Protein | Mixture:
        """The same protein every time."""
        return self.protein


@dataclass(frozen=True)
class RandomString:
    """Strings of one length, each symbol drawn evenly from the alphabet."""

    length: int
    alphabet: str = STANDARD_RESIDUES

    @property
    def name(self) -> str:
        """How tables call it."""
        return f"random-{self.length}"

    @cached_property
    def identity(self) -> str:
        """What its seeds derive from."""
        return digest(self.length, self.alphabet)

    def draw(self, seed: int, replicate: int) -> str:
        """A new string for each replicate, which every setting shares."""
        rng = np.random.default_rng(derive_seed(seed, self.identity, replicate))
        return "".join(self.alphabet[i] for i in rng.integers(len(self.alphabet), size=self.length))


Subject = Named | RandomString


def weighed_da(truth: Protein | Mixture | str, chemistry: Chemistry) -> float:
    """The mass by which a weight becomes molecules: with the fixed modifications only."""
    return simulated_form(truth, seed=0, chemistry=chemistry.without_variable()).mass


@dataclass(frozen=True)
class Skipped:
    """A FASTA entry that cannot be simulated."""

    protein: str
    line: int
    reason: str


@dataclass(frozen=True, kw_only=True)
class SubjectPool:
    """The subjects on offer, and how many of them to take.

    Attributes
    ----------
    description
        What tells this source from any other, for the folder's record.
    """

    members: tuple[Subject, ...]
    description: Mapping[str, Any] = field(hash=False)
    skipped: tuple[Skipped, ...] = ()
    sample: int | None = None

    @classmethod
    def of_proteins(
        cls, sequences: Mapping[str, Mixture | str], polymer: Polymer = PROTEIN
    ) -> SubjectPool:
        """Sequences or mixtures by name."""
        members = tuple(Named(name, as_analyte(one, polymer)) for name, one in sequences.items())
        description: dict[str, Any] = {"protein": [[m.name, m.protein.proforma] for m in members]}
        if ratios := [list(m.protein.amounts) for m in members if isinstance(m.protein, Mixture)]:
            description["ratio"] = ratios
        return cls(members=members, description=description)

    @classmethod
    def of_random_strings(cls, lengths: Iterable[int], alphabet: str) -> SubjectPool:
        """Random strings of each length."""
        members = tuple(RandomString(length, alphabet) for length in lengths)
        description = {"length": [member.length for member in members], "alphabet": alphabet}
        return cls(members=members, description=description)

    @classmethod
    def of_fasta(
        cls, path: Path, *, sample: int | None = None, polymer: Polymer = PROTEIN
    ) -> SubjectPool:
        """The entries of a file that can be simulated, each named by its header's first word.

        The file is known by its content, so it may move.
        """
        members: list[Named] = []
        skipped = []
        uses: Counter[str] = Counter()
        for entry in read_fasta(path, polymer=polymer):
            word = (entry.name.split() or ["unnamed"])[0]
            uses[word] += 1
            name = word if uses[word] == 1 else f"{word} ({uses[word]})"
            try:
                members.append(Named(name, parse_protein(entry.sequence, polymer=polymer)))
            except InputError as error:
                skipped.append(Skipped(name, entry.line, error.cause))
        if not members:
            first = f": {skipped[0].reason}" if skipped else ""
            line = skipped[0].line if skipped else None
            raise InputError(f"no entry can be simulated{first}", file=path, line=line)
        if sample is not None and sample > len(members):
            raise InputError(
                f"a sample of {sample:,} is more than the {len(members):,} usable entries",
                file=path,
            )
        content = {"entries": len(members), "sha256": digest([m.identity for m in members])}
        return cls(
            members=tuple(members),
            description={"fasta": content, "sample": sample},
            skipped=tuple(skipped),
            sample=sample,
        )

    def __len__(self) -> int:
        return self.sample or len(self.members)

    @property
    def mixtures(self) -> list[Mixture]:
        """The members that have several chains or disulfide bonds."""
        named = (one.protein for one in self.members if isinstance(one, Named))
        return [one for one in named if isinstance(one, Mixture)]

    @property
    def is_random(self) -> bool:
        """Whether these are random strings."""
        return isinstance(self.members[0], RandomString)

    @property
    def is_one_protein(self) -> bool:
        """Whether every trial cuts the same protein, whatever the seed."""
        return len(self.members) == 1 and not self.is_random

    def remarks(self) -> list[str]:
        """What the user should know of the entries that are left out."""
        return [
            f"skipping {len(self.skipped):,} of the FASTA entries, first {first.protein!r} on line "
            f"{first.line}: {first.reason}"
            for first in self.skipped[:1]
        ]

    def choose(self, seed: int) -> tuple[Subject, ...]:
        """All members or the seeded sample, in order. A larger sample holds each smaller one."""
        if self.sample is None:
            return self.members
        lots = [derive_seed(seed, member.identity) for member in self.members]
        drawn = sorted(range(len(lots)), key=lots.__getitem__)[: self.sample]
        return tuple(self.members[index] for index in sorted(drawn))
