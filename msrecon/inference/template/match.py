"""A chain that descends from a template."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.likelihood import score_words
from msrecon.inference.template.alignment import align
from msrecon.model.template import Template


@dataclass(frozen=True)
class Match:
    """Chain number `index` of a draft, beside the template's own `letters`.

    `origins` is as in `Alignment`.
    """

    template: Template
    letters: Ints
    index: int
    origins: Ints

    @property
    def text(self) -> str:
        """The template, with L for I."""
        return self.template.as_read

    def expected(self, first: int, last: int) -> str:
        """The template's residues between two sites of the chain."""
        return self.text[self.origins[first] : self.origins[last]]

    def scores(
        self, draft: Draft, first: int, last: int, words: list[Ints]
    ) -> tuple[Floats, Floats, list[Chain]]:
        """The log likelihood of each word in a place, its log prior, and its sites."""
        chain, alphabet = draft.chains[self.index], draft.alphabet
        with draft.without(chain, first, last):
            scores, found = score_words(draft.tables, chain, first, last, words)
        log_priors, expected = alphabet.monomers["log_prior"], self.expected(first, last)
        modifying = log_priors - log_priors[alphabet.monomers["parent"]]
        priors = [
            align(expected, alphabet.text(word)).log_prior + modifying[word].sum() for word in words
        ]
        return scores - [log_priors[word].sum() for word in words], np.array(priors), found

    def edited(self, draft: Draft, first: int, last: int, word: Chain) -> Match:
        """After putting a word into the draft."""
        inner = align(self.expected(first, last), draft.alphabet.text(word.letters)).origins
        draft.chains[self.index] = draft.replaced(draft.chains[self.index], first, last, word)
        origins = [
            self.origins[:first],
            self.origins[first] + np.array(inner),
            self.origins[last + 1 :],
        ]
        return replace(self, origins=np.concatenate(origins))
