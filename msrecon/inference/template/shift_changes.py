"""What a change of a ladder's shift within one residue of a template can be."""

from __future__ import annotations

from math import log

import numpy as np

from msrecon._arrays import Floats
from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.inference.assembly.model.modified import UNNAMED_LOG_PRIOR, USUAL_SHIFT_DA, Usual
from msrecon.inference.assembly.model.monomers import INNER, Alphabet, Modified
from msrecon.inference.template.alignment import DELETION, SUBSTITUTED, SUBSTITUTION

_ISOTOPE_ERROR = log(0.001)  # at each residue: a wrong intact mass moves one terminus's ions

Word = tuple[int | Modified, ...]


class ShiftChanges:
    """The words that lead from each of some shifts to each other, which lie `apart_da`."""

    def __init__(
        self, alphabet: Alphabet, shifts_da: Floats, sigma_da: float, *, is_closed: bool
    ) -> None:
        self.apart_da = shifts_da - shifts_da[:, None]
        self._alphabet, self._usual = alphabet, Usual.of(alphabet)
        self._sigma_da, self._is_closed = sigma_da, is_closed
        self._protecting = {one.name for one in alphabet.polymer.modifications if one.protects}
        self._known: dict[tuple[int, tuple[bool, bool]], tuple[list[Word], Floats]] = {}

    def options(
        self, letter: int, ends: tuple[bool, bool], after: Floats
    ) -> tuple[list[Word], Floats]:
        """`_priors`, given the evidence for the site after the residue. That must not count where
        the bond cannot break, or where the residue is missing and the site is the one before it."""
        words, scores = self._priors(letter, ends)
        scores = scores.copy()
        scores[[k for k, word in enumerate(words) if self._hides_its_site(word)]] -= after
        return words, scores

    def _hides_its_site(self, word: Word) -> bool:
        return not word or (isinstance(word[0], Modified) and word[0].name in self._protecting)

    def _priors(self, letter: int, ends: tuple[bool, bool]) -> tuple[list[Word], Floats]:
        """The words that could stand for a residue, and their scores, then an unnamed shift's."""
        if (letter, ends) in self._known:
            return self._known[letter, ends]
        alphabet, own_da = self._alphabet, float(self._alphabet.masses[letter])
        plain, own = (
            np.flatnonzero(alphabet.is_common).tolist(),
            alphabet.monomers["log_prior"][letter],
        )
        insertion = DELETION - log(len(plain))
        options: list[tuple[Word, float, float]] = [
            ((letter,), 0.0, 0.0),
            *(((letter,), k * ISOTOPE_SPACING, _ISOTOPE_ERROR * abs(k)) for k in (-2, -1, 1, 2)),
            ((), -own_da, DELETION),
            *(
                ((one,), alphabet.masses[one] - own_da, log(SUBSTITUTED / (len(plain) - 1)))
                for one in plain
                if one != letter
            ),
            *(
                ((letter, one), alphabet.masses[one], insertion)
                for one in plain
                if ends[1] and one != letter
            ),
            *(((one, letter), alphabet.masses[one], insertion) for one in plain),
            *(
                ((one,), one.mass_da - own_da, one.log_prior - own)
                for one in self._usual.monomers
                if one.parent == letter and (one.cap == INNER or ends[one.cap - 1])
            ),
        ]
        words, shifts_da, priors = zip(*options, strict=True)
        misses = (self.apart_da - np.array(shifts_da)[:, None, None]) / self._sigma_da
        scores = np.array(priors)[:, None, None] - 3 * np.log1p(misses**2 / 5)
        scores[0] = np.where(self.apart_da == 0, 0.0, scores[0] + SUBSTITUTION)
        other = UNNAMED_LOG_PRIOR - np.abs(self.apart_da) / USUAL_SHIFT_DA
        other = np.where(self.apart_da + own_da > alphabet.lightest_da, other, -np.inf)
        if not self._is_closed:  # the two termini's ions are then read apart
            scores[0] = np.where(self.apart_da > 1000, 0.0, scores[0])
        self._known[letter, ends] = list(words), np.r_[scores, other[None]]
        return self._known[letter, ends]
