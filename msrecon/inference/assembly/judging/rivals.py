"""From a chain's near rivals to the odds of each residue, and to the answers still open."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.model.monomers import Alphabet
from msrecon.inference.assembly.search.rereading import Review, Window
from msrecon.inference.confidence.levels import DECISIVE, SETTLED

MOST_ANSWERS = 32


def residue_log_odds(review: Review, alphabet: Alphabet) -> Floats:
    """Against the rivals that change each residue, in the window where those weigh most."""
    log_odds = np.where(review.is_weighed, SETTLED, 0.0)
    for window in review.windows:
        if window.words:
            is_kept = _kept(review.chain.letters[window.first : window.last], window, alphabet)
            weights = np.exp(window.gains.clip(-SETTLED, SETTLED))
            odds = (1 + weights @ is_kept) / (weights @ ~is_kept + np.exp(-SETTLED))
            part = log_odds[window.first : window.last]
            np.minimum(part, np.log(odds), out=part)
    return log_odds


def _kept(present: Ints, window: Window, alphabet: Alphabet) -> Ints:
    """By rival and residue, whether the rival has it at the same mass from the window's anchor."""

    def places(word: Ints) -> list[tuple[str, float]]:
        step = -1 if window.first == 0 else 1
        masses = np.cumsum(alphabet.masses[word[::step]])[::step]
        return list(zip(alphabet.text(word), masses.round(1).tolist(), strict=True))

    own = places(present)
    return np.array(
        [[place in held for place in own] for held in map(set, map(places, window.words))]
    )


@dataclass(frozen=True)
class _Rival:
    first: int
    last: int
    word: tuple[int, ...]

    @classmethod
    def of(cls, letters: list[int], window: Window, word: list[int]) -> _Rival:
        """Less the monomers at either end that it leaves as they are."""
        first, last = window.first, window.last
        while word and first < last and word[0] == letters[first]:
            first, word = first + 1, word[1:]
        while word and first < last and word[-1] == letters[last - 1]:
            last, word = last - 1, word[:-1]
        return cls(first, last, tuple(word))


def open_answers(review: Review) -> list[Ints] | None:
    """The chain, then each combination of the rivals that come close. None if they are too many.

    What misleads in one window, such as a misfitted preference, misleads in others too. So two
    rivals together are not taken to be as unlikely as their odds multiplied.
    """
    letters = review.chain.letters.tolist()
    close: dict[_Rival, float] = {}
    for window in review.windows:
        for word, gain in zip(window.words, window.gains.tolist(), strict=True):
            if gain > -DECISIVE:
                rival = _Rival.of(letters, window, word.tolist())
                close[rival] = max(gain, close.get(rival, gain))
    answers = [(0.0, len(letters), letters)]  # the gain, the first site changed, and the monomers
    for rival, gain in sorted(close.items(), key=lambda item: (-item[0].last, -item[0].first)):
        answers += [
            (total + gain, rival.first, [*word[: rival.first], *rival.word, *word[rival.last :]])
            for total, changed, word in answers
            if rival.last <= changed
        ]
        if len(answers) > MOST_ANSWERS:
            return None
    ranked = sorted(answers[1:], key=lambda answer: -answer[0])
    return [np.array(word, np.int64) for *_, word in (answers[0], *ranked)]
