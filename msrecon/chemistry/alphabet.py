"""The residues that a protein may hold, given its modifications."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

from msrecon.chemistry.modifications import (
    C_TERM,
    N_TERM,
    Modification,
    format_shift,
    parse_modifications,
)
from msrecon.chemistry.polymer import PROTEIN, Group, Polymer
from msrecon.errors import InputError


@dataclass(frozen=True)
class Residue:
    """One form of an amino acid. `mass_da` includes `shift_da`, the sum of its modifications."""

    letter: str
    mass_da: float
    shift_da: float = 0.0
    variable: bool = False

    @property
    def proforma(self) -> str:
        """The letter, with its shift if it has one."""
        return f"{self.letter}[{format_shift(self.shift_da)}]" if self.shift_da else self.letter


@dataclass(frozen=True, init=False)
class Chemistry:
    """The fixed and variable modifications of a sample, and what its chains are made of.

    Attributes
    ----------
    fixed
        Each is written as for ``--fixed-mod``: ``Carbamidomethyl`` or ``C+57.021464``.
    variable
        Written likewise. One adds to the fixed modification of its site, which holds one at most.
    polymer
        What the chain is made of: protein, or the result of `load_polymer`.

    Examples
    --------
    >>> chemistry = Chemistry(fixed=["C+57.021464"], variable=["Oxidation"])
    >>> [residue.proforma for residue in chemistry.alphabet() if residue.shift_da]
    ['C[+57.021464]', 'M[+15.994915]']
    """

    fixed: tuple[Modification, ...]
    variable: tuple[Modification, ...]
    polymer: Polymer

    def __init__(
        self,
        *,
        fixed: Iterable[str | Modification] = (),
        variable: Iterable[str | Modification] = (),
        polymer: Polymer = PROTEIN,
    ) -> None:
        if not isinstance(polymer, Polymer):
            raise InputError(f"polymer must be a Polymer, as from load_polymer({polymer!r})")
        object.__setattr__(self, "polymer", polymer)
        object.__setattr__(self, "fixed", parse_modifications(fixed, polymer))
        object.__setattr__(self, "variable", parse_modifications(variable, polymer))
        for one in (*self.fixed, *self.variable):
            if one.site not in (*polymer.masses, N_TERM, C_TERM):
                raise InputError(
                    f"a modification sits on a residue, N-term or C-term, not on {one.site!r}"
                )
        sites = [modification.site for modification in self.fixed]
        for site in sites:
            if sites.count(site) > 1:
                raise InputError(f"{site} has more than one fixed modification: give their sum")
        for residue in self.alphabet():
            if residue.mass_da < 1:
                raise InputError(f"{residue.proforma} would weigh less than a hydrogen atom")

    def shifts(self, site: str) -> tuple[float, ...]:
        """Every shift that a residue or terminus may carry, first that with no variable part."""
        fixed = sum((one.mass_da for one in self.fixed if one.site == site), 0.0)
        extra = [one.mass_da for one in self.variable if one.site == site and one.mass_da]
        return (fixed, *(fixed + mass for mass in dict.fromkeys(extra)))

    def without_variable(self) -> Chemistry:
        """The same polymer with the fixed modifications only."""
        return Chemistry(fixed=self.fixed, polymer=self.polymer)

    @property
    def n_term_shifts(self) -> tuple[float, ...]:
        """All that the first end may add to a piece that holds it, the likeliest first."""
        return self._end_shifts(N_TERM, self.polymer.end_groups[0])

    @property
    def c_term_shifts(self) -> tuple[float, ...]:
        """Likewise for the last end."""
        return self._end_shifts(C_TERM, self.polymer.end_groups[1])

    def _end_shifts(self, site: str, groups: tuple[Group, ...]) -> tuple[float, ...]:
        """The polymer's other end groups are left open, unless one is stated."""
        stated, (plain, *others) = self.shifts(site), (one.mass_da for one in groups)
        shifts = [plain + shift for shift in stated]
        is_open = all(one.site != site for one in self.fixed)
        is_new = [is_open and all(abs(da - one) > 1e-3 for one in shifts) for da in others]
        return (*shifts, *compress(others, is_new))

    def alphabet(self, rare: bool = True) -> tuple[Residue, ...]:
        """The plain forms, then the variable ones. L stands for I; `rare` adds U and O."""
        polymer = self.polymer
        residues = [
            Residue(letter, polymer.masses[letter] + shift, shift, variable=index > 0)
            for letter in (polymer.masses if rare else polymer.common)
            for index, shift in enumerate(self.shifts(letter))
            if letter in polymer.shares or shift not in self.shifts(polymer.as_read(letter))
        ]
        return tuple(sorted(residues, key=lambda residue: residue.variable))


UNMODIFIED = Chemistry()
