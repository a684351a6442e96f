"""From the pieces of some runs, and templates, to a result."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from msrecon._arrays import Ints
from msrecon.chemistry.alphabet import Chemistry
from msrecon.inference.assembly.assemble import empty_draft, unreadable
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.judging.estimates import estimates
from msrecon.inference.assembly.judging.verdict import failure
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.monomers import C_CAP, N_CAP
from msrecon.inference.assembly.search.growth import CHAIN_COST, SEARCH_SHARE
from msrecon.inference.deadline import Deadline
from msrecon.inference.settings import Settings
from msrecon.inference.template.candidates import chosen, recalibrate
from msrecon.inference.template.editing import edit_singly, edit_stretches
from msrecon.inference.template.judging import judged
from msrecon.inference.template.match import Match
from msrecon.inference.template.to_result import (
    end_shifts,
    spelt,
    stated,
    template_result,
    unrelated,
)
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.model.template import Template
from msrecon.progress import Progress, silent

_FIRST_FITS = 4  # a digest shows a fiftieth of what is first expected, and a fit moves by steps


def check_runs(
    spectra: Sequence[Spectrum], settings: Settings, deadline: Deadline, progress: Progress = silent
) -> Reconstruction:
    """The templates that some runs of one sample speak for, put right where they differ."""
    if why := unreadable(spectra, settings):
        return failure(why)
    draft, _ = empty_draft(spectra, settings, deadline, progress)
    if not (matches := edited_templates(draft, settings, progress)):
        return unrelated()
    progress("Weighing the rivals", None)
    found = [judged(draft, match) for match in matches]
    by_run = [draft.support_by_run(chain) for chain in draft.chains]
    return template_result(draft.alphabet, draft.slack_da, found, estimates(draft, by_run))


def edited_templates(draft: Draft, settings: Settings, progress: Progress = silent) -> list[Match]:
    """Choose among the templates, and edit those chosen until nothing gains."""
    progress("Choosing templates", None)
    matches = _laid(draft, settings.template, settings.chemistry)
    while matches and not draft.deadline.is_past(SEARCH_SHARE):
        progress("Looking for differences", None)
        before = [chain.letters.tobytes() for chain in draft.chains]
        for step in (edit_singly, edit_stretches):
            matches = [step(draft, match) for match in matches]
            if [chain.letters.tobytes() for chain in draft.chains] != before:
                break
        else:
            break
        draft.refit(turning=False)
    return matches


def _with_ends(draft: Draft, template: Template, chemistry: Chemistry) -> Ints:
    """The template's letters, of which the outer two carry the likeliest end groups."""
    letters = spelt(draft.alphabet, template, draft.letter_of)
    for at, cap, shifts in zip(
        (0, -1), (N_CAP, C_CAP), end_shifts(template, chemistry), strict=True
    ):
        if shifts[0]:
            letters[at] = draft.letter_of(stated(draft.alphabet, int(letters[at]), shifts[0], cap))
    return letters


def _laid(draft: Draft, templates: Sequence[Template], chemistry: Chemistry) -> list[Match]:
    """Those that still gain once the runs are fitted to them, in the templates' order."""
    words = [_with_ends(draft, template, chemistry) for template in templates]
    places = []
    for place in chosen(draft, templates, [draft.alphabet.masses[word] for word in words]):
        places.append(place)
        draft.chains.append(Chain.plain(words[place], len(draft.runs)))
        draft.lay(draft.chains[-1])
    if not places:
        return []
    chains, draft.chains = draft.chains, []
    draft.retabulate()
    recalibrate(draft, [draft.alphabet.masses[chain.letters] for chain in chains])
    draft.chains = chains
    draft.retabulate()
    for _ in range(_FIRST_FITS):
        draft.refit(turning=False)
    kept = []
    for place, chain in sorted(zip(places, draft.chains, strict=True), key=lambda pair: pair[0]):
        if (draft.support(chain).residue > CHAIN_COST).any():
            kept.append((place, chain))
        else:
            draft.lay(chain, -1.0)
    draft.chains = [chain for _, chain in kept]
    return [
        Match(templates[place], words[place], index, np.arange(len(chain) + 1))
        for index, (place, chain) in enumerate(kept)
    ]
