"""From a fragment ladder and templates to a result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import logit

from msrecon._arrays import Ints
from msrecon.inference.assembly.model.monomers import Alphabet, Modified
from msrecon.inference.deadline import Deadline
from msrecon.inference.ladder.answer import ladder_estimates
from msrecon.inference.ladder.read_ladder import read_ladder
from msrecon.inference.ladder.search import Reading
from msrecon.inference.settings import Settings
from msrecon.inference.template.shift_path import Course, follow, likeliest_template, naming
from msrecon.inference.template.to_result import (
    Checked,
    changes,
    end_shifts,
    spelt,
    template_result,
    unrelated,
)
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.model.template import Template
from msrecon.progress import Progress


def check_ladder(
    spectrum: Spectrum, settings: Settings, deadline: Deadline, progress: Progress
) -> Reconstruction:
    """The one template that the ions speak for most, under the model that they were fitted to."""
    return read_ladder(
        spectrum, settings, deadline, progress, lambda one: _result(one.best, settings)
    )


def _result(reading: Reading, settings: Settings) -> Reconstruction:
    if not (found := checked_ladder(reading, settings)):
        return unrelated()
    alphabet, slack_da, checked = found
    ends_da = np.add(alphabet.protein(checked.letters).ends_da, checked.ends_da).round(4).tolist()
    estimates = ladder_estimates(reading) | {"likeliest_places_da": [ends_da]}
    result = template_result(alphabet, slack_da, [checked], estimates)
    return replace(result, contigs=(replace(result.contigs[0], offset_da=ends_da[0]),))


def checked_ladder(reading: Reading, settings: Settings) -> tuple[Alphabet, float, Checked] | None:
    """Also returns the alphabet that it is spelt in, and how well its shifts are known."""
    spelling = _Spelling(Alphabet.of(settings.chemistry, settings.cleavage))
    words = [spelt(spelling.alphabet, one, spelling.letter_of) for one in settings.template]
    best = likeliest_template(reading, [spelling.alphabet.masses[word] for word in words])
    ends = end_shifts(settings.template[best], settings.chemistry)
    course = follow(reading, spelling.alphabet, words[best], ends, np.log(len(words)))
    if course is None:
        return None
    checked = _checked(spelling, settings.template[best], words[best], course)
    return spelling.alphabet, course.slack_da, checked


class _Spelling:
    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet

    def letter_of(self, one: int | Modified) -> int:
        if isinstance(one, Modified):
            self.alphabet = self.alphabet.with_monomer(one)
            return len(self.alphabet.masses) - 1
        return one


def _checked(spelling: _Spelling, template: Template, word: Ints, course: Course) -> Checked:
    """A residue is confirmed by the ions of the bonds on both its sides."""
    text, changed = template.as_read, {e.at: e for e in course.edits}
    letters: list[int] = []
    origins: list[int] = []
    found = [((0, 0, text[: course.first], ""), course.trimmed[0])] if course.first else []
    for place in range(course.first, course.last):
        own = [word[place]]
        if edit := changed.get(place):
            own = [spelling.letter_of(one) for one in edit.word]
            there = spelling.alphabet.text(np.array(own, np.int64))
            after = int(len(own) > 1 and own[1] != word[place])  # only beyond the last residue
            expected, letter = ("", there[after]) if len(own) > 1 else (text[place], there)
            found.append(((len(letters) + after, place + after, expected, letter), edit.posterior))
        letters, origins = letters + own, origins + [place] * len(own)
    if course.last < len(text):
        found.append(((len(letters), course.last, text[course.last :], ""), course.trimmed[1]))
    places = np.r_[origins, course.last]
    sites = np.where(np.diff(places, prepend=-1) > 0, course.sites[places], 0.0)
    residues = np.minimum(sites[:-1], sites[1:]) - naming(spelling.alphabet)
    weighed = [(edit, float(logit(min(chance, 1 - 1e-12)))) for edit, chance in found]
    is_unnamed = spelling.alphabet.is_unnamed(np.array(letters))
    called = changes(weighed, is_unnamed, residues, sites, is_ladder=True)
    first_da, last_da = np.subtract(course.ends_da, template.protein.polymer.plain_ends_da).tolist()
    return Checked(template, np.array(letters), places, residues, called, (first_da, last_da))
