"""Other readings of one or two residues that weigh the same, and the peaks that tell them apart.

Such a reading moves, adds or removes one bond, so it changes only the pieces that end there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.alphabet import Residue
from msrecon.chemistry.ions import Ion
from msrecon.chemistry.protein import Protein, prefix_masses
from msrecon.inference.evidence import Evidence
from msrecon.inference.peaks.matching import pairs_within
from msrecon.inference.predicted import Place, as_protein
from msrecon.inference.settings import Settings
from msrecon.model.result import Reconstruction

_SAME_MASS_DA = 1e-4  # equal formulas, with room for shifts that were written to few decimals

Word = tuple[Residue, ...]
Cut = Callable[[int, int, float], Floats]
"""The masses that a bond gives, from the span of residues that holds it and the mass before it."""


class Isobar(NamedTuple):
    """`word`, in ProForma, could stand for ``sequence[start:end]``.

    Attributes
    ----------
    lost, gained
        The peaks that the result would then no longer explain, and those that it would newly
        explain. Only the plain forms of the pieces count, on both sides.
    """

    start: int
    end: int
    word: str
    lost: int
    gained: int


def isobars(
    evidence: Evidence, result: Reconstruction, settings: Settings
) -> Iterator[list[Isobar]]:
    """Those of each contig. They are made of the stated residues, or swap two neighbours."""
    stated = settings.chemistry.alphabet(rare=False)
    words: list[Word] = [*product(stated), *product(stated, stated)]
    words_da, peaks = np.array([_mass_da(word) for word in words]), _Peaks(evidence)
    heaviest_da = evidence.spectrum.masses.max(initial=0) + 1
    excess_da = result.estimates.get("excess_mass_da", 0.0)

    @cache
    def others(written: Word) -> dict[str, Word]:
        fitting = compress(words, np.abs(words_da - _mass_da(written)) < _SAME_MASS_DA)
        return {_text(w): w for w in (written[::-1], *fitting) if _text(w) != _text(written)}

    for index, contig in enumerate(result.contigs):
        protein = as_protein(contig, evidence.polymer)
        cut = (
            _ions_at(protein, settings.ladders, evidence.places_da[index], excess_da)
            if settings.ladders
            else _peptides_at(protein, heaviest_da)
        )
        own, needing, found = _residues(protein), peaks.needing_each_cut(index), []
        before_da = np.r_[0.0, np.cumsum(protein.residue_masses())]
        for start, end in ((at, at + n) for n in (1, 2) for at in range(len(own) - n + 1)):
            at_stake = {peak for part in needing[start + 1 : end] for peak in part.tolist()}
            for text, word in others(own[start:end]).items():
                bond_da = before_da[start] + word[0].mass_da
                met = peaks.near(cut(start, end, bond_da) if len(word) > 1 else np.zeros(0))
                lost = at_stake.difference(met.tolist())
                gained = set(met[peaks.fits[met] == 0].tolist())
                found.append(Isobar(start, end, text, len(lost), len(gained)))
        yield found


class _Peaks:
    """The spectrum as the plain pieces explain it. `fits` counts those of each peak."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._corrected = evidence.spectrum.masses / (1 + evidence.offset_ppm / 1e6)
        self._is_plain = np.array([not form for _, form in evidence.kinds], bool)[evidence.kind]
        self.fits = np.bincount(evidence.peak[self._is_plain], minlength=len(self._corrected))

    def near(self, masses: Floats) -> Ints:
        """The peaks that lie within the tolerance of these masses."""
        reach = self._evidence.tolerance.at(masses)
        return pairs_within(self._corrected, masses - reach, masses + reach)[1]

    def needing_each_cut(self, contig: int) -> list[Ints]:
        """For each cut, the peaks that no piece explains but those that end there."""
        rows, cuts = self._evidence.cuts(contig)
        plain, size = self._is_plain[rows], len(self._corrected)
        pairs = cuts[plain].astype(np.int64) * size + self._evidence.peak[rows[plain]]
        pairs, counts = np.unique(pairs, return_counts=True)
        cuts, peaks = np.divmod(pairs[counts == self.fits[pairs % size]], size)
        edges = np.searchsorted(cuts, np.arange(len(self._evidence.contigs[contig].sequence)) + 1)
        return np.split(peaks, edges)


def _peptides_at(protein: Protein, heaviest_da: float) -> Cut:
    before = prefix_masses(protein)

    def pieces_da(start: int, end: int, at_da: float) -> Floats:
        first, last = np.searchsorted(before, (at_da - heaviest_da, at_da + heaviest_da))
        others = np.concatenate((before[first : start + 1], before[end:last]))
        return np.abs(others - at_da) + protein.polymer.piece_da

    return pieces_da


def _ions_at(protein: Protein, ions: tuple[Ion, ...], place: Place, excess_da: float) -> Cut:
    beyond, own_da = dict(zip("NC", place, strict=True)), protein.residue_masses().sum()

    def ions_da(start: int, end: int, at_da: float) -> Floats:
        held = {"N": at_da, "C": own_da - at_da}
        return np.array(
            [
                held[ion.terminus] + beyond_da + ion.offset_da + excess_da
                for ion in ions
                if (beyond_da := beyond[ion.terminus]) is not None
            ]
        )

    return ions_da


def _residues(protein: Protein) -> Word:
    letters = protein.polymer.as_read(protein.sequence)
    masses, shifts = protein.residue_masses().tolist(), protein.shifts_by_position()[1:-1]
    return tuple(map(Residue, letters, masses, shifts))


def _mass_da(word: Word) -> float:
    return sum(residue.mass_da for residue in word)


def _text(word: Word) -> str:
    return "".join(residue.proforma for residue in word)
