"""A protein with its modifications, and how one is read from text."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.monomer_text import PROTECTED, not_a_monomer, read_monomers
from msrecon.chemistry.notations import split_chains, to_proforma, warn_if_no_protein
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.shifts import format_shift
from msrecon.errors import InputError, LimitError
from msrecon.limits import MAX_SEQUENCE_LENGTH

_UNSETTLED = {"B": "D or N", "Z": "E or Q", "J": "I or L", "X": "any residue"}


@dataclass(frozen=True)
class Protein:
    """A chain of residues from the N-terminus.

    Attributes
    ----------
    sequence
        One letter for each residue. `parse_protein` reads text with modifications.
    shifts
        The mass that modifications add to each residue, in daltons. Empty if there are none.
    n_term_da, c_term_da
        The mass that modifications add to each end.
    polymer
        What the chain is made of, if it is no protein.
    protected
        The positions, from 1, of the residues after which the chain does not break.

    Examples
    --------
    >>> Protein("GMK", (0.0, 15.994915, 0.0), n_term_da=42.010565).proforma
    '[+42.010565]-GM[+15.994915]K'
    """

    sequence: str
    shifts: tuple[float, ...] = ()
    n_term_da: float = 0.0
    c_term_da: float = 0.0
    polymer: Polymer = field(default=PROTEIN, repr=False)
    protected: tuple[int, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        check_length(self.sequence)
        if not self.polymer.masses.keys() >= set(self.sequence):
            raise InputError(_first_unknown(self.sequence, self.polymer))
        if self.shifts and len(self.shifts) != len(self):
            raise InputError(f"{len(self)} residues but {len(self.shifts)} mass shifts")
        object.__setattr__(self, "shifts", tuple(self.shifts) if any(self.shifts) else ())
        if self.protected:
            self._check_protected()
        object.__setattr__(self, "protected", tuple(sorted(set(self.protected))))
        if self.is_modified:
            self._check_masses()

    def _check_protected(self) -> None:
        if self.polymer == PROTEIN:  # its notations have no way to write one
            raise InputError("a protein has no protected bonds: a cleavage gives their strengths")
        if not set(self.protected) <= set(range(1, len(self) + 1)):
            raise InputError(f"protected takes positions from 1 to {len(self)}")

    def _check_masses(self) -> None:
        lightest = self.residue_masses().min() + min(self.n_term_da, 0) + min(self.c_term_da, 0)
        if not (lightest > 0 and math.isfinite(self.mass)):
            raise InputError("a modification must leave its residue a positive, finite mass")

    def __len__(self) -> int:
        return len(self.sequence)

    def residue_masses(self) -> Floats:
        """Each residue's mass with its shift. The terminal shifts are not included."""
        masses = np.array([self.polymer.masses[letter] for letter in self.sequence])
        return masses + np.array(self.shifts) if self.shifts else masses

    def shifts_by_position(self) -> tuple[float, ...]:
        """The shift of the N-terminus, of each residue and of the C-terminus."""
        return (self.n_term_da, *(self.shifts or (0.0,) * len(self)), self.c_term_da)

    @property
    def mass(self) -> float:
        """Neutral monoisotopic mass of the whole, in daltons."""
        first_da, last_da = self.ends_da
        return float(self.residue_masses().sum()) + first_da + last_da + self.polymer.piece_da

    @property
    def ends_da(self) -> tuple[float, float]:
        """What each end adds to a piece that holds it, with its modification."""
        first_da, last_da = self.polymer.plain_ends_da
        return first_da + self.n_term_da, last_da + self.c_term_da

    @property
    def is_modified(self) -> bool:
        """Whether any residue or end carries a shift."""
        return bool(self.shifts or self.n_term_da or self.c_term_da)

    @property
    def proforma(self) -> str:
        """The chain in ProForma, each modification written as its mass."""
        return write_proforma(self, {})


def write_proforma(protein: Protein, tags: Mapping[int, str]) -> str:
    """A chain in ProForma, with further tags by position, from 1."""
    first, *shifts, last = protein.shifts_by_position()
    tags = {**dict.fromkeys(protein.protected, f"[{PROTECTED}]"), **tags}
    residues = enumerate(zip(protein.sequence, shifts, strict=True), 1)
    body = "".join(a + _tag(shift) + tags.get(position, "") for position, (a, shift) in residues)
    return "-".join(filter(None, (_tag(first), body, _tag(last))))


def parse_protein(text: str, *, polymer: Polymer = PROTEIN) -> Protein:
    """Read a sequence as people paste it, in ProForma, or as a search engine writes it.

    White space, line numbers, a FASTA header line and a final ``*`` are ignored. A modification is
    a mass, a formula, or a name or accession from Unimod. Another `polymer` has names of its own.

    Examples
    --------
    >>> parse_protein("1 mqifv ktltg*").sequence
    'MQIFVKTLTG'
    >>> parse_protein("[Acetyl]-GM[+15.9949]K").proforma
    '[+42.010565]-GM[+15.9949]K'
    >>> parse_protein("_(ac)GM(ox)K_").proforma
    '[+42.010565]-GM[+15.994915]K'

    Warns
    -----
    InputWarning
        If the text may mean something else, such as a nucleic acid.
    """
    if len(split_chains(text)) == 1:
        protein, links = parse_chain(text, polymer)
        if not links:
            return protein
    raise InputError(
        "one chain without bonds is needed here; cross-linked or several chains go in a Mixture, "
        "which simulate and sweep take"
    )


def parse_chain(text: str, polymer: Polymer = PROTEIN) -> tuple[Protein, list[tuple[str, int]]]:
    """One chain, and the label and position, from 1, of each end of a disulfide bond on it."""
    if polymer != PROTEIN:  # the notations of search engines, and Unimod, know amino acids only
        symbols, shifts, first_da, last_da, protected = read_monomers(text, polymer)
        return Protein(symbols, shifts, first_da, last_da, polymer, protected), []
    written = to_proforma(text)
    if re.search(r"[\[{<(/]", written):
        from msrecon.chemistry.proforma import read_proforma

        chain, links = read_proforma(written)
        protein = Protein(*chain)
    else:
        protein, links = Protein(written), []
    warn_if_no_protein(protein.sequence)
    return protein, links


def prefix_masses(protein: Protein) -> Floats:
    """Running masses whose differences are those of the pieces, terminal shifts included."""
    before: Floats = np.r_[-protein.ends_da[0], np.cumsum(protein.residue_masses())]
    before[-1] += protein.ends_da[1]
    return before


def sites_before(protein: Protein, letters: str) -> Ints:
    """How many of these residues, not yet modified, lie before each position."""
    shifts = protein.shifts_by_position()[1:-1]
    free = [a in letters and not shift for a, shift in zip(protein.sequence, shifts, strict=True)]
    return np.cumsum([0, *free])


def check_length(sequence: str) -> None:
    """Refuse a sequence that is empty or past the limit."""
    if not sequence:
        raise InputError("the sequence is empty: give at least one residue")
    if len(sequence) > MAX_SEQUENCE_LENGTH:
        raise LimitError(
            f"the sequence has {len(sequence):,} residues; the limit is {MAX_SEQUENCE_LENGTH:,}"
        )


def _tag(shift: float) -> str:
    return f"[{format_shift(shift)}]" if shift else ""


def _first_unknown(sequence: str, polymer: Polymer) -> str:
    position, symbol = next((i, a) for i, a in enumerate(sequence, 1) if a not in polymer.masses)
    if polymer != PROTEIN:
        return not_a_monomer(symbol, position, polymer)
    if symbol in _UNSETTLED:
        return (
            f"{symbol} at position {position} stands for {_UNSETTLED[symbol]}: "
            "replace it with the residue that is meant"
        )
    problem = f"{symbol!r} at position {position} is not an amino acid"
    if symbol in "[](){}<>?/+":
        return f"{problem}; write modifications as in [Acetyl]-PEM[+15.9949]K"
    return (
        f"{problem}; for a chain that is no protein, give --polymer"
        if symbol.isdigit()
        else problem
    )
