"""The order of work: seed, extend, join, estimate, re-read and prune, until nothing is gained.

A chain can leave its region by a few made-up residues and go on in another that is not yet read.
So the search takes the clear regions first, and asks less of each residue from stage to stage.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.model.likelihood import reach_of
from msrecon.inference.assembly.search.amides import amide_windows, settle_amides
from msrecon.inference.assembly.search.growth import (
    LOOSE_END,
    SEARCH_SHARE,
    Extension,
    extend,
    seed,
)
from msrecon.inference.assembly.search.joining import join
from msrecon.inference.assembly.search.pruning import prune
from msrecon.inference.assembly.search.rereading import Memory, Review, reread
from msrecon.inference.assembly.search.variants import explain_variants
from msrecon.inference.confidence.levels import FIRM, SETTLED
from msrecon.limits import MAX_SEQUENCE_LENGTH
from msrecon.progress import Progress

# Widths and demands were chosen on simulated acid runs, where wider beams read no more.
_FIRST_SEED_WIDTHS = (32, 400, 3000)
_STAGES = (
    (Extension(width=40, back=3, demand=3.0), 400),
    (Extension(width=50, back=16, demand=1.5), 1500),
    (Extension(width=60, back=6, demand=0.3, stride=50), 1500),
)
"""How chains are extended in each stage, and the width of the beam that seeds further ones.

In a faint list the right path may gain nothing for dozens of residues, hence the last long stride.
"""

_CLEAR_WIDTH = 12  # of the beam while every site is firm, and so the right path leads throughout
_SEEDS_AT_ONCE = 3
_STALLED = 10  # residues: a round that adds fewer looks for seeds
_PEAKS_PER_SITE = 2000  # a round's time grows with the peaks, and so must the sites that it gains
_KEPT_MARGIN = 4.0  # nats by which a window must lead to be trusted in the next stage


def search(draft: Draft, progress: Progress) -> list[Review]:
    """Read an empty draft's peaks as far as they allow, and return a review of each chain."""
    progress("Seeding", None)
    if not any(seed(draft, width, 1) for width in _FIRST_SEED_WIDTHS):
        return []
    state = _Search(draft, progress)
    state.polish(0.0, boldly=False)
    for extension, seed_width in _STAGES:
        if state.is_finished or (extension is _STAGES[-1][0] and not state.has_faint_regions()):
            break
        state.run_stage(extension, seed_width)
    return state.final_reviews()


@dataclass
class _Search:
    draft: Draft
    progress: Progress
    memory: Memory = field(default_factory=dict)
    is_finished: bool = False

    def run_stage(self, extension: Extension, seed_width: int) -> None:
        """Rounds of every step, for as long as they make more sites firm."""
        draft, is_last = self.draft, extension is _STAGES[-1][0]
        self._forget(_KEPT_MARGIN)
        most, tried_by_kind = self._firm_sites(), (set[bytes](), set[bytes]())
        is_idle = False
        if len(draft.chains) > 1:
            self._regrow_ends(extension)
        while not draft.deadline.is_past(SEARCH_SHARE):
            self._show("Extending chains")
            before, is_clear = draft.residues, bool((self._site_support() >= FIRM).all())
            tried = tried_by_kind[is_clear]
            # A clear chain runs on freely once it is long enough to have shown every length.
            is_free = is_clear and before > reach_of(draft.tables)
            strides = MAX_SEQUENCE_LENGTH if is_free else 2 + before // (3 if is_clear else 100)
            how = replace(extension, strides=strides, crossing=is_clear or is_last)
            how = replace(how, width=_CLEAR_WIDTH, demand=0.0) if is_clear else how
            draft.chains = [extend(draft, chain, how, tried)[0] for chain in draft.chains]
            join(draft)
            is_stalled = seed_width and (is_idle or draft.residues < before + _STALLED)
            if is_stalled:
                seed_width *= self._seed(seed_width, blindly=not is_clear)
            self.polish(extension.demand, boldly=not is_last)
            firm = self._firm_sites()
            self.is_finished = firm == draft.residues + len(draft.chains) and self._is_at_its_ends(
                bool(is_stalled), tried_by_kind[True]
            )
            is_idle = firm <= most + len(draft.tables.peaks) // _PEAKS_PER_SITE
            if self.is_finished or (is_idle and (is_stalled or not seed_width or self.is_read())):
                return
            most = max(most, firm)

    def has_faint_regions(self) -> bool:
        """Whether a chain fades out, or much is unread. If not, the faintest gains are no regions
        but echoes of the strong ones."""
        ends = [self.draft.support(chain).at_site[[0, -1]].min() for chain in self.draft.chains]
        return min(ends, default=0) < FIRM or not self.is_read()

    def is_read(self) -> bool:
        """Whether most sites are beyond doubt, and most peaks are explained."""
        return self.is_rich() and self._explained() > 0.5

    def is_rich(self) -> bool:
        """Whether most sites are beyond doubt."""
        return bool(np.median(self._site_support()) >= SETTLED)

    def _firm_sites(self) -> int:
        return int((self._site_support() >= FIRM).sum())

    def polish(self, demand: float, *, boldly: bool) -> None:
        """Estimate, re-read and prune. Only what is far from paying goes before it is re-read."""
        draft = self.draft
        self._show("Re-reading")
        draft.refit()
        prune(draft, -1.0, boldly=False)
        if any(review.changed for review in self._reread(SEARCH_SHARE)):
            draft.refit()
            self._reread(SEARCH_SHARE)
        prune(draft, demand, boldly=boldly)
        join(draft)

    def final_reviews(self) -> list[Review]:
        """Under the last estimates, with every close window weighed afresh."""
        self._show("Weighing the rivals")
        draft = self.draft
        self._forget(3 * _KEPT_MARGIN)
        before, draft.chains = draft.chains, [settle_amides(draft, c) for c in draft.chains]
        if draft.chains != before:
            draft.refit()
            self.memory = {}
        reviews = self._reread(1.0, finished=True)
        if any(review.changed for review in reviews):
            reviews = self._reread(1.0, changing=False, finished=True)
        for review in reviews:
            review.windows += amide_windows(draft, review.chain)
        return reviews

    def _seed(self, width: int, *, blindly: bool) -> bool:
        """Unless `blindly`, only if the unexplained peaks show that there is more to read."""
        draft = self.draft
        self._show("Seeding among the unexplained peaks")
        if self.is_rich():
            explain_variants(draft)
        is_worth_it = blindly or draft.has_unread_pieces()
        return is_worth_it and seed(draft, width, max(_SEEDS_AT_ONCE, len(draft.chains)))

    def _is_at_its_ends(self, is_stalled: bool, tried: set[bytes]) -> bool:
        """Whether the chains leave nothing unread, and cannot go on even if nothing is demanded."""
        draft = self.draft
        if is_stalled:
            explain_variants(draft)
        if draft.has_unread_pieces():
            return False
        grown = [extend(draft, c, Extension(width=_CLEAR_WIDTH), tried) for c in draft.chains]
        if is_growing := any(gain for _, gain in grown):
            draft.chains = [chain for chain, _ in grown]
        return not is_growing

    def _reread(self, share: float, **how: bool) -> list[Review]:
        chains = sorted(self.draft.chains, key=len, reverse=True)
        reviews = [reread(self.draft, c, self.memory, share, **how) for c in chains]
        self.draft.chains = [review.chain for review in reviews]
        return reviews

    def _regrow_ends(self, extension: Extension) -> None:
        draft, shortened = self.draft, []
        if draft.deadline.is_past(SEARCH_SHARE):
            return
        for chain in sorted(draft.chains, key=len, reverse=True):
            loose = min(LOOSE_END, len(chain) // 5)
            shortened.append(chain.cut(loose, len(chain) - loose))
            draft.lay(chain, -1.0)
            draft.lay(shortened[-1])
        draft.chains = [extend(draft, c, replace(extension, back=0), set())[0] for c in shortened]
        join(draft)

    def _forget(self, margin: float) -> None:
        self.memory = {key: w for key, w in self.memory.items() if w.best_gain < -margin}

    def _site_support(self) -> Floats:
        supports = [self.draft.support(chain).at_site for chain in self.draft.chains]
        return np.concatenate(supports or [np.zeros(1)])

    def _show(self, step: str) -> None:
        self.progress(f"{step}, {self.draft.residues:,} residues read", self._explained())

    def _explained(self) -> float:
        return 1 - float(np.concatenate(self.draft.unexplained()).mean())
