"""From runs and templates to a result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.assemble import empty_draft, unreadable
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.judging.stretches import Part
from msrecon.inference.assembly.judging.verdict import failure, written
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.search.growth import CHAIN_COST, SEARCH_SHARE
from msrecon.inference.deadline import Deadline
from msrecon.inference.settings import Settings
from msrecon.inference.template.choice import chosen, recalibrate
from msrecon.inference.template.editing import Shifts, edit_singly, edit_stretches
from msrecon.inference.template.judging import Change, changes, residue_log_odds
from msrecon.inference.template.match import Match, spelt
from msrecon.model.result import CONFIDENT, Difference, Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.model.template import Template
from msrecon.progress import Progress, silent

_FIRST_FITS = 4  # a digest shows a fiftieth of what is first expected, and a fit moves by steps


@dataclass(frozen=True)
class Checked:
    """A match, with the log odds of each residue by the masses alone, and its changes."""

    match: Match
    log_odds: Floats
    changes: list[Change]


def read_with_template(
    spectra: Sequence[Spectrum], settings: Settings, deadline: Deadline, progress: Progress = silent
) -> Reconstruction:
    """The templates that some runs of one sample speak for, put right where they differ."""
    if why := unreadable(spectra, settings):
        return failure(why)
    draft, _ = empty_draft(spectra, settings, deadline, progress)
    return template_result(draft, check_templates(draft, settings.template, progress))


def check_templates(
    draft: Draft, templates: Sequence[Template], progress: Progress = silent
) -> list[Checked]:
    """Choose among the templates, and edit those chosen until nothing gains."""
    progress("Choosing templates", None)
    matches = _laid(draft, templates)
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
    progress("Weighing the rivals", None)
    shifts = [Shifts.of(draft, chain) for chain in draft.chains]
    return [
        Checked(match, residue_log_odds(draft, match, one), list(changes(draft, match, one)))
        for match, one in zip(matches, shifts, strict=True)
    ]


def _laid(draft: Draft, templates: Sequence[Template]) -> list[Match]:
    """Those that still gain once the runs are fitted to them, in the templates' order."""
    words = [spelt(draft, template) for template in templates]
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


def template_result(draft: Draft, found: Sequence[Checked]) -> Reconstruction:
    """Each chain whole, with the template's letters where the masses do not overrule them."""
    if not found:
        return failure(
            "the masses speak for no template: the sample is unrelated to it, or the cleavage, the fixed modifications or the mass type is not as stated"
        )
    parts = [
        Part(chain.letters, _chance(one.log_odds), draft.support_by_run(chain))
        for chain, one in zip(draft.chains, found, strict=True)
    ]
    result, contigs = written(draft, parts), []
    for contig, one in zip(result.contigs, found, strict=True):
        own = one.match.template.protein.sequence + " "
        text = "".join(
            "I" if own[at] + letter == "IL" else letter
            for at, letter in zip(one.match.origins, contig.sequence, strict=False)
        )
        proforma = (
            contig.proforma
            and replace(
                draft.alphabet.protein(draft.chains[one.match.index].letters), sequence=text
            ).proforma
        )
        confirmed = tuple(value >= CONFIDENT for value in contig.confidence)
        contigs.append(
            replace(
                contig,
                sequence=text,
                proforma=proforma,
                template=one.match.template.name,
                confirmed=confirmed,
            )
        )
    sure = {
        (k, c.at + 1): c.log_odds
        for k, one in enumerate(found, 1)
        for c in one.changes
        if c.expected == c.found
    }
    return replace(
        result,
        contigs=tuple(contigs),
        directed=True,
        modifications=tuple(
            replace(one, confidence=float(_chance(sure[one.contig, one.position])))
            for one in result.modifications
        ),
        differences=tuple(
            Difference(
                template=one.match.template.name,
                position=c.place + 1,
                expected=one.match.template.protein.sequence[c.place : c.place + len(c.expected)],
                found=c.found,
                confidence=float(_chance(c.log_odds)),
            )
            for one in found
            for c in one.changes
            if c.expected != c.found
        ),
    )


def _chance(log_odds: Floats) -> Floats:
    return np.exp(-np.logaddexp(0, -log_odds))
