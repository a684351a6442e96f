"""From a fragment ladder and templates to a result."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from msrecon._arrays import Ints
from msrecon.inference.assembly.model.alphabet import Alphabet, Modified
from msrecon.inference.deadline import Deadline
from msrecon.inference.ladder.answer import ladder_estimates
from msrecon.inference.ladder.read import read_ladder
from msrecon.inference.ladder.search import Reading
from msrecon.inference.settings import Settings
from msrecon.inference.template.alignment import edits
from msrecon.inference.template.result import Change, Checked, spelt, template_result, unrelated
from msrecon.inference.template.shifts import Course, follow, likeliest_template
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.model.template import Template
from msrecon.progress import Progress

_NAMING = 3.0  # nats: another of twenty residues could stand there if a bond's ions were chance


def check_ladder(
    spectrum: Spectrum, settings: Settings, deadline: Deadline, progress: Progress
) -> Reconstruction:
    """The one template that the ions speak for most, under the model that they were fitted to."""
    return read_ladder(
        spectrum, settings, deadline, progress, lambda one: _result(one.best, settings)
    )


def _result(reading: Reading, settings: Settings) -> Reconstruction:
    spelling = _Spelling(Alphabet.of(settings.chemistry, settings.cleavage))
    words = [spelt(spelling.alphabet, one, spelling.letter_of) for one in settings.template]
    best = likeliest_template(reading, [spelling.alphabet.masses[word] for word in words])
    course = follow(reading, spelling.alphabet, words[best], np.log(len(words)))
    if course is None:
        return unrelated()
    checked = _checked(spelling, settings.template[best], words[best], course)
    estimates = ladder_estimates(reading) | {"likeliest_places_da": [[0.0, 0.0]]}
    result = template_result(spelling.alphabet, course.slack_da, [checked], estimates)
    return replace(result, contigs=(replace(result.contigs[0], offset_da=0.0),))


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
    text, by_place = (
        template.protein.sequence.replace("I", "L"),
        {one.at: one for one in course.edits},
    )
    letters: list[int] = []
    origins: list[int] = []
    log_odds, changes = [], list(_trimmed(text, course))
    for place in range(course.first, course.last):
        edit = by_place.get(place)
        found = [spelling.letter_of(one) for one in edit.word] if edit else [word[place]]
        if edit:
            own = spelling.alphabet.text(np.array(found, np.int64))
            kinds = [one[2:] for one in edits(text[place], own, [0] * len(own) + [1])]
            kinds = kinds or [(text[place], own)]
            changes += [Change(len(letters), place, *kind, edit.posterior) for kind in kinds]
        letters, origins = letters + found, origins + [place] * len(found)
        log_odds += [
            course.sites[place : place + 2].min() - _NAMING if len(found) == 1 else 0.0
        ] * len(found)
    changes.sort(key=lambda change: change.place)
    return Checked(
        template, np.array(letters), np.r_[origins, course.last], np.array(log_odds), changes
    )


def _trimmed(text: str, course: Course) -> Iterator[Change]:
    for (first, last), chance in zip(
        ((0, course.first), (course.last, len(text))), course.trimmed, strict=True
    ):
        if last > first:
            yield Change(0, first, text[first:last], "", chance)
