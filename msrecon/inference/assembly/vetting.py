"""Where a chain has to be cut or marked down, and why."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.confidence import residue_confidence
from msrecon.inference.assembly.model.chain import Chain, Codes
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.letters import COUNT_LEVELS, LIKELY_REACTION
from msrecon.inference.assembly.model.support import Support
from msrecon.inference.assembly.search.crossings import unsettled_sites
from msrecon.inference.assembly.search.joining import SURE_JOIN
from msrecon.inference.assembly.search.polish import CLOSE, Review
from msrecon.inference.assembly.search.repeats import Repeat, find_repeats, unspanned_length
from msrecon.inference.assembly.stretches import Stretch

_END_SITES = 4
_EVEN_ODDS = 0.5
_REACTIVE_WINDOW = 12
_SPANNING_SCALE = 12.0
_OWN_SUPPORT, _BORROWED_CONFIDENCE = 5.0, 0.85


def supported_stretches(
    ledger: Ledger, reviews: list[Review], temperature: float
) -> tuple[list[Stretch], list[str]]:
    """The chains, cut at unsettled repeats and weak joins, and what was found wanting in them."""
    chains = [review.chain for review in reviews]
    repeats = find_repeats(chains, unspanned_length(ledger))
    crossable = unsettled_sites(ledger, chains, CLOSE * temperature)
    stretches: list[Stretch] = []
    doubts: list[str] = []
    for index, (review, recurring) in enumerate(zip(reviews, repeats, strict=True)):
        chain, support = review.chain, Support(ledger, review.chain)
        confidence = residue_confidence(review, support, temperature)
        _discount_borrowed_peaks(support, confidence)
        np.minimum(confidence, _ceiling(ledger), out=confidence)
        doubts += _discount_unseen_bonds(ledger, chain, support, confidence)
        doubts += _discount_many_reactions(ledger, chain, confidence)

        unsettled = [r for r in [*recurring, *review.unbounded] if r not in review.counted]
        doubts += [_describe(ledger, chain, repeat) for repeat in unsettled]
        joins = list(_weak_joins(support, even=not ledger.parameters.detection.uneven))
        sites = [site.at for site in crossable if site.chain == index]
        joins += [(site, site) for site in sites if not _within(site, recurring)]
        doubts += ["too few pieces span some of the joins: they need longer ones"] * bool(joins)

        # A list of answers can hold each possible length, so these raise no doubt.
        slips = _open_slips(review, CLOSE * temperature)
        unsettled += [r for r in review.counted if any(_within(site, [r]) for site, _ in slips)]
        joins += [slip for slip in slips if not _within(slip[0], recurring)]
        holes = joins + [_hole(repeat, unspanned_length(ledger)) for repeat in unsettled]
        stretches += _around(Stretch(chain, confidence), holes)
    return stretches, doubts


def _within(site: int, repeats: list[Repeat]) -> bool:
    return any(repeat.start <= site <= repeat.stop for repeat in repeats)


def _ceiling(ledger: Ledger) -> float:
    """Where few pieces span any join, a stretch can be wrong in ways that no near rival shows."""
    chance = ledger.chance_by_length[1:]
    return float(-np.expm1(-(chance @ np.arange(len(chance))) / _SPANNING_SCALE))


def _discount_borrowed_peaks(support: Support, confidence: Floats) -> None:
    """The rivals tried are near ones. Where a site has no peak of its own, far ones may fit too."""
    borrowed = support.at_site(unshared=True) < _OWN_SUPPORT
    confidence[borrowed[:-1] | borrowed[1:]] *= _BORROWED_CONFIDENCE


def _discount_unseen_bonds(
    ledger: Ledger, chain: Chain, support: Support, confidence: Floats
) -> Iterator[str]:
    """Where every bond should break, two residues with no cut between them may be one, modified."""
    unseen = np.flatnonzero(support.at_site()[1:-1] <= 0)
    if not len(unseen):
        return
    if ledger.problem.settings.cleavage.is_uniform:
        beside = np.r_[unseen, unseen + 1]
        confidence[beside] = np.minimum(confidence[beside], _EVEN_ODDS)
    pairs = dict.fromkeys(_text(ledger, chain.letters[at : at + 2]) for at in unseen)
    cause = "an unstated modification, or a bond that hardly breaks"
    if {"CG", "GC"} & pairs.keys():
        cause = "C with G weighs what alkylated C does, so try --fixed-mod Carbamidomethyl"
    yield f"no piece shows the bond within {', '.join(list(pairs)[:4])}: {cause}"


def _discount_many_reactions(ledger: Ledger, chain: Chain, confidence: Floats) -> Iterator[str]:
    """Pieces of a region rich in N and Q come in more forms than the model holds."""
    reactions = [one for one in ledger.letters.reactions if one.share > LIKELY_REACTION]
    text, window = _text(ledger, chain.letters), np.ones(_REACTIVE_WINDOW)
    for reaction in reactions if len(chain) >= _REACTIVE_WINDOW else []:
        reactive = np.convolve([letter in reaction.letters for letter in text], window, "valid")
        beyond = np.convolve(reactive > COUNT_LEVELS, window) > 0
        if beyond.any():
            confidence[beyond] = np.minimum(confidence[beyond], _EVEN_ODDS)
            yield f"a region rich in {' and '.join(reaction.letters)} has too many forms to be read"


def _open_slips(review: Review, close: float) -> list[tuple[int, int]]:
    """Where residues could be put in or left out, which a single stretch cannot express."""
    edits = (rival.edit for rival in review.rivals if rival.gain > -close)
    return [
        (edit.start, edit.stop)
        for edit in edits
        if (edit.start == edit.stop) != (len(edit.new) == 0)
        and 0 < edit.start <= edit.stop < len(review.chain)
    ]


def _hole(repeat: Repeat, unspanned: int) -> tuple[int, int]:
    """Each neighbour keeps as much of a repeat as pieces tie to it."""
    kept = min(unspanned, (repeat.stop - repeat.start) // 2)
    return repeat.start + kept, repeat.stop - kept


def _describe(ledger: Ledger, chain: Chain, repeat: Repeat) -> str:
    if not repeat.period:
        return "the sequence repeats itself over more than the pieces span: it needs longer pieces"
    unit = _text(ledger, chain.letters[repeat.start : repeat.start + repeat.period])
    unit = unit if len(unit) <= 12 else f"{unit[:12]}..."
    return f"the number of copies in the run of {unit} is unsettled: it needs longer pieces"


def _text(ledger: Ledger, letters: Codes) -> str:
    return "".join(ledger.letters.residues[index].letter for index in letters)


def _weak_joins(support: Support, *, even: bool) -> Iterator[tuple[int, int]]:
    """Runs of sites that few pieces span or, if sites are even, far fewer than should."""
    weak = (support.earnings().across < SURE_JOIN) | (support.too_many_missed() & even)
    weak[:_END_SITES] = weak[-_END_SITES:] = False
    for first, stop in np.flatnonzero(np.diff(weak, prepend=False)).reshape(-1, 2).tolist():
        yield first, stop - 1


def _around(stretch: Stretch, holes: list[tuple[int, int]]) -> Iterator[Stretch]:
    start = 0
    for first, last in [*sorted(holes), (len(stretch.chain),) * 2]:
        if first > start:
            yield stretch.cut(start, first)
        start = max(start, last)
