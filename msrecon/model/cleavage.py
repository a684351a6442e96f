"""How bonds break, and what the pieces weigh afterwards."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.ions import IONS
from msrecon.chemistry.masses import RESIDUE_MASSES, STANDARD_RESIDUES
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein, parse_protein
from msrecon.errors import InputError
from msrecon.limits import MAX_CONTAMINANTS, MAX_SEQUENCE_LENGTH
from msrecon.model.fields import choice, number, over_preset, presets, table, text, whole_number
from msrecon.model.proteases import rule_preferences

DEFAULT_P = 0.1

_EXAMPLE = "{ D = 8.0 }"
_HIGHEST = {
    "site_scatter": 10,
    "missing_bonds": 1,
    "deamidation": 1,
    "oxidation": 1,
    "foreign_peaks": 10,
    "hydrogen_transfer": 1,
    "internal_ions": 10,
    "spliced_peaks": 10,
    "contaminant_ratio": 100,
}


@dataclass(frozen=True, kw_only=True)
class Cleavage:
    """A way of cutting. The defaults cut every bond alike and add water to each piece.

    A bond of strength s is cut with probability 1 - (1 - p)^s, which is near s p for small p.

    Attributes
    ----------
    after, before
        Factors on the strength of the bond after or before a residue; 1 for those not listed.
    site_scatter
        Standard deviation of the natural logarithm of a further factor, drawn for each bond.
    missing_bonds
        Chance that a bond never breaks.
    ions
        The series of a ladder, from b, y, c and z. Empty for hydrolysis.
    deamidation, oxidation
        Share of the molecules in which each N or Q is deamidated, and each M oxidized.
    min_length
        Residues in the shortest piece that is kept.
    foreign_peaks
        Masses of unrelated peptides per true peak.
    hydrogen_transfer
        Share of the c ions that lose a hydrogen atom, and of the z ions that gain one.
    internal_ions
        Pieces of a ladder that hold neither terminus, per piece that holds one.
    missed_cleavages
        Marks a protease: the share of its sites that a usual digestion leaves uncut. It gives p
        where none is stated.
    spliced_peaks
        Masses of two stretches of the protein joined into one, per true peak.
    contaminants
        Other proteins that are cut with it: each a sequence, or the length of a random one.
    contaminant_ratio
        Molecules of each contaminant per molecule of the protein.
    polymer
        The name of the polymer whose symbols `after`, `before` and `contaminants` hold. A cleavage
        that names no residue and has no chemistry of proteins suits any.
    """

    name: str = "custom"
    after: Mapping[str, float] = field(default_factory=dict, hash=False)
    before: Mapping[str, float] = field(default_factory=dict, hash=False)
    site_scatter: float = 0.0
    missing_bonds: float = 0.0
    ions: tuple[str, ...] = ()
    deamidation: float = 0.0
    oxidation: float = 0.0
    min_length: int = 1
    foreign_peaks: float = 0.0
    hydrogen_transfer: float = 0.0
    internal_ions: float = 0.0
    missed_cleavages: float | None = None
    spliced_peaks: float = 0.0
    contaminants: tuple[str | int, ...] = ()
    contaminant_ratio: float = 0.1
    polymer: str = PROTEIN.name

    def __post_init__(self) -> None:
        is_protein = text(self.polymer, "polymer") == PROTEIN.name
        if not is_protein and (self.ions or self.deamidation or self.oxidation):
            raise InputError(f"ions, deamidation and oxidation are for protein, not {self.polymer}")
        read = _preferences if is_protein else _by_symbol
        checked = {
            "name": text(self.name, "name"),
            "after": read(self.after, "after"),
            "before": read(self.before, "before"),
            "ions": _ions(self.ions),
            "min_length": whole_number(self.min_length, "min_length", low=1),
            "contaminants": _contaminants(self.contaminants, are_proteins=is_protein),
            **{key: number(getattr(self, key), key, high=high) for key, high in _HIGHEST.items()},
        }
        if self.is_protease:
            checked["missed_cleavages"] = number(self.missed_cleavages, "missed_cleavages", high=1)
        if self.ions and (self.is_protease or self.spliced_peaks):
            raise InputError("ions make a ladder, which has no missed_cleavages or spliced_peaks")
        for key, value in checked.items():
            object.__setattr__(self, key, value)

    @classmethod
    def preset_names(cls) -> tuple[str, ...]:
        """The names that `preset` takes."""
        return tuple(presets("cleavage"))

    @classmethod
    def preset(cls, name: str) -> Cleavage:
        """``uniform``, ``acid``, a ladder such as ``etd``, or a protease such as ``trypsin``."""
        name = choice(name, "cleavage", cls.preset_names())
        return replace(cls.from_mapping({"preset": name}), name=name)

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> Cleavage:
        """From the keys of a TOML file: the attributes, and a ``preset`` to start from.

        A ``rule`` of pyteomics fills `after` and `before`, with ``unspecific_cuts`` for the
        residues that it does not allow. A table that is given as well overrides single residues.

        Examples
        --------
        >>> trypsin = Cleavage.from_mapping({"preset": "trypsin", "unspecific_cuts": 0})
        >>> trypsin.bond_strengths("AKGRPK")
        array([0., 1., 0., 0., 0.])
        """
        keys = [*(one.name for one in fields(cls)), "rule", "unspecific_cuts"]
        values = over_preset(mapping, keys, kind="cleavage")
        if "rule" in values:
            if values.get("polymer", PROTEIN.name) != PROTEIN.name:
                raise InputError("a rule is a protease's: write the tables after and before")
            unspecific = number(values.pop("unspecific_cuts", 0), "unspecific_cuts", high=1)
            for side, factors in rule_preferences(values.pop("rule"), unspecific).items():
                given = table(values.get(side, {}), side, _EXAMPLE)
                values[side] = given if "OTHER" in map(str.upper, given) else factors | given
            if values.get("missed_cleavages") is None:
                raise InputError("a rule needs missed_cleavages, as in missed_cleavages = 0.2")
        elif "unspecific_cuts" in values:
            raise InputError("unspecific_cuts goes with a rule; in after and before, set 'other'")
        return cls(**values)

    @property
    def is_ladder(self) -> bool:
        """Whether the pieces are fragment ions of the intact protein."""
        return bool(self.ions)

    @property
    def is_protease(self) -> bool:
        """Whether an enzyme cuts. Its usual sites have the strength 1."""
        return self.missed_cleavages is not None

    @property
    def is_uniform(self) -> bool:
        """Whether this is the paper's model: all bonds alike, every piece kept as it is."""
        return self == Cleavage(name=self.name, polymer=self.polymer)

    def check_polymer(self, polymer: Polymer) -> None:
        """Refuse a polymer that this does not describe the cutting of."""
        if self.polymer == PROTEIN.name == polymer.name:
            return
        sequences = [one for one in self.contaminants if isinstance(one, str)]
        if self.polymer == PROTEIN.name:
            if (
                self.ions
                or self.deamidation
                or self.oxidation
                or self.after
                or self.before
                or sequences
            ):
                raise InputError(
                    f"{self.name} cleavage is for protein, not {polymer.name}: use uniform, or a "
                    f'file with polymer = "{polymer.name}" and preferences for its monomers'
                )
            return
        if self.polymer != polymer.name:
            raise InputError(
                f"{self.name} cleavage is for {self.polymer}, not {polymer.name}: check --polymer"
            )
        if unknown := [one for one in (*self.after, *self.before) if one not in polymer.masses]:
            raise InputError(f"{self.name} cleavage names {unknown[0]}, which {polymer.name} lacks")
        for sequence in sequences:
            try:
                parse_protein(sequence, polymer=polymer)
            except InputError as error:
                raise InputError(f"a contaminant of {self.name} cleavage: {error.cause}") from None

    def usual_p(self, length: int, polymer: Polymer = PROTEIN) -> float:
        """The cut probability for a chain of this length, where none is stated.

        >>> [Cleavage.preset(name).usual_p(50) for name in ("acid", "etd", "trypsin")]
        [0.1, 0.02, 0.85]
        """
        if self.missed_cleavages is not None:
            return 1 - self.missed_cleavages
        return 1 / max(length, 2) if self.is_ladder or polymer.ladder_forms else DEFAULT_P

    def bond_strengths(self, chain: Protein | str) -> Floats:
        """The strength of each bond, as far as its two residues decide it. 0 if it is protected.

        >>> Cleavage(after={"D": 8}, before={"P": 0.5}).bond_strengths("ADPK")
        array([1., 4., 1.])
        """
        sequence, protected = (
            (chain, ()) if isinstance(chain, str) else (chain.sequence, chain.protected)
        )
        after: Floats = np.array([self.after.get(letter, 1.0) for letter in sequence[:-1]])
        before: Floats = np.array([self.before.get(letter, 1.0) for letter in sequence[1:]])
        after[[position - 1 for position in protected if position < len(sequence)]] = 0.0
        return after * before

    def favoured(self) -> str:
        """The residues beside which it cuts half again as readily as beside the average one.

        >>> Cleavage.preset("trypsin").favoured(), Cleavage.preset("lys-n").favoured()
        ('after K, R', 'before K')
        """
        parts = []
        for side, given in (("after", self.after), ("before", self.before)):
            symbols = STANDARD_RESIDUES if self.polymer == PROTEIN.name else given
            factors = {letter: given.get(letter, 1.0) for letter in symbols}
            least = 1.5 * sum(factors.values()) / max(len(factors), 1)
            if letters := [letter for letter, factor in factors.items() if factor > least]:
                parts.append(f"{side} {', '.join(sorted(letters, key=lambda a: -factors[a]))}")
        return " and ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """The attributes, as `from_mapping` reads them."""
        return asdict(self)


def as_cleavage(cleavage: Cleavage | str) -> Cleavage:
    """The cleavage itself, or the preset of this name."""
    return cleavage if isinstance(cleavage, Cleavage) else Cleavage.preset(cleavage)


def _preferences(given: object, key: str) -> dict[str, float]:
    """Factors by letter. The entry ``other`` stands for every residue not listed."""
    entries = table(given, key, _EXAMPLE).items()
    factors = {a.upper(): number(value, f"{key}.{a}", high=1e6) for a, value in entries}
    other = factors.pop("OTHER", 1.0)
    for letter in factors:
        if letter not in RESIDUE_MASSES:
            raise InputError(f"{key} takes one-letter residue codes and 'other', not {letter!r}")
    everyone = dict.fromkeys(RESIDUE_MASSES, other) | factors
    return {letter: factor for letter, factor in everyone.items() if factor != 1}


def _by_symbol(given: object, key: str) -> dict[str, float]:
    """Factors for a polymer whose monomers are not known here, so that ``other`` means nothing."""
    entries = table(given, key, _EXAMPLE)
    if long := [symbol for symbol in entries if len(symbol) != 1]:
        raise InputError(f"{key} takes the symbol of each monomer, not {long[0]!r}")
    return {a.upper(): number(value, f"{key}.{a}", high=1e6) for a, value in entries.items()}


def _contaminants(given: object, *, are_proteins: bool) -> tuple[str | int, ...]:
    if not isinstance(given, tuple | list) or len(given) > MAX_CONTAMINANTS:
        raise InputError(
            f"contaminants must list up to {MAX_CONTAMINANTS} sequences or lengths, "
            'as in ["MKWVF", 300]'
        )
    return tuple(
        (parse_protein(one).proforma if are_proteins else one)
        if isinstance(one, str)
        else whole_number(one, "a contaminant's length", low=1, high=MAX_SEQUENCE_LENGTH)
        for one in given
    )


def _ions(names: object) -> tuple[str, ...]:
    if not isinstance(names, tuple | list):
        raise InputError(f'ions must be a list, as in ["b", "y"], not {names!r}')
    return tuple(dict.fromkeys(choice(name, "ion", IONS) for name in names))
