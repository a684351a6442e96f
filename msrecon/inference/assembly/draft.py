"""The chains read so far, with the runs' parameters and the loads that the chains lay."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from msrecon._arrays import Floats, Ints
from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.chemistry.tolerance import Tolerance
from msrecon.inference.assembly.fitting.runs import refit_alphabet, refit_runs
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.likelihood import claim_pieces, score_words
from msrecon.inference.assembly.model.modified import Usual, unnamed
from msrecon.inference.assembly.model.monomers import INNER, Alphabet, Modified
from msrecon.inference.assembly.model.pieces import Pieces, list_pieces
from msrecon.inference.assembly.model.run_model import UNEVEN_SPREAD, Run
from msrecon.inference.assembly.model.tables import Tables, respelt, tabulate
from msrecon.inference.assembly.support import Support
from msrecon.inference.confidence.levels import SETTLED
from msrecon.inference.deadline import Deadline
from msrecon.inference.peaks.pairs import SIGNIFICANT, excess_sigmas

_SLACK_SIGMAS = 3
_UNTOUCHED = 0.95  # pieces with two peaks each leave both only half explained
_LEAST_SPANNED = 0.5  # simulated true joins have 0.85 or more, and false ones about a third
_INTACT_TOLERANCE = Tolerance(ppm=10)  # an intact protein is weighed less well than its pieces


class Draft:
    """Whoever changes a chain keeps its loads in step, through the methods here."""

    def __init__(
        self,
        runs: Sequence[Run],
        alphabet: Alphabet,
        deadline: Deadline,
        intact_mass: float | None = None,
    ) -> None:
        self.runs, self.alphabet, self.deadline = list(runs), alphabet, deadline
        self.chains: list[Chain] = []
        self.hopeless_joins: set[bytes] = set()
        self.bare_ends: set[bytes] = set()  # beyond which no site was found
        self.aside: Ints = np.zeros(0, np.int64)
        self.intact_mass, self.usual = intact_mass, Usual.of(alphabet)
        self._splits: Ints | None = None
        self._usual_letters: list[int] | None = None
        self._supports: dict[Chain, Support] = {}
        self._has_unread: bool | None = None
        self.tables = tabulate(runs, alphabet)

    @property
    def residues(self) -> int:
        """In all chains."""
        return sum(map(len, self.chains))

    @property
    def slack_da(self) -> float:
        """How far a word's mass can change before its pieces lose their peaks in every run."""
        return max(_SLACK_SIGMAS * run.error.sigma(run.typical_da) for run in self.runs)

    def slack_at(self, masses_da: Floats) -> Floats:
        """The same for pieces of these masses."""
        sigmas = np.array([run.error.sigma(masses_da) for run in self.runs])
        return np.asarray(_SLACK_SIGMAS * sigmas.max(axis=0))

    @property
    def is_cut_evenly(self) -> bool:
        """Whether the stated cleavage cuts every bond about alike."""
        return all(run.expected.site_spread <= UNEVEN_SPREAD for run in self.runs)

    @property
    def is_digest(self) -> bool:
        """Whether the stated cleavage is by a protease."""
        return any(run.expected.preference_spread for run in self.runs)

    def splits(self) -> Ints:
        """`Alphabet.splits` that the runs cannot tell apart."""
        if self._splits is None:
            self._splits = self.alphabet.splits(2 * self.slack_da)
        return self._splits

    def letter_of(self, one: Modified) -> int:
        """Its place in the alphabet, which grows if need be. Unnamed ones of like mass are one."""
        for place, other in enumerate(self.alphabet.found):
            is_alike = one.name is None and abs(one.mass_da - other.mass_da) < self.slack_da / 4
            if other == one or (is_alike and (other.name, other.parent) == (None, one.parent)):
                return self.alphabet.stated + place
        self.alphabet, self._splits = self.alphabet.with_monomer(one), None
        self.tables = respelt(self.tables, self.runs, self.alphabet)
        return len(self.alphabet.masses) - 1

    def unnamed(self, mass_da: float) -> int:
        """The letter of a monomer that is known by its mass alone."""
        return self.letter_of(unnamed(self.alphabet, mass_da))

    def offering_the_usual(self) -> Tables:
        """The tables, with every usual modification of an inner monomer offered to the beam."""
        if self._usual_letters is None:
            inner = (one for one in self.usual.monomers if one.cap == INNER)
            self._usual_letters = [self.letter_of(one) for one in inner]
        monomers = self.tables.monomers.copy()
        monomers["is_offered"][self._usual_letters] = True
        return self.tables._replace(monomers=monomers)

    def has_intact_mass(self, mass_da: float) -> bool:
        """Whether this is the stated mass of the whole, allowing a wrongly picked isotope."""
        if self.intact_mass is None:
            return False
        allowed = max(5 * self.runs[0].error.sigma(mass_da), _INTACT_TOLERANCE.at(mass_da))
        return any(
            abs(mass_da + k * ISOTOPE_SPACING - self.intact_mass) <= allowed for k in (-1, 0, 1)
        )

    def has_unread_pieces(self) -> bool:
        """Whether the unexplained peaks differ by residue masses more often than chance."""
        if self._has_unread is None:
            self._has_unread = self._unread_sigmas() > SIGNIFICANT
        return self._has_unread

    def _unread_sigmas(self) -> float:
        sigmas = []
        for run, free in zip(self.runs, self.unexplained(), strict=True):
            # Heavier than inner pieces get are those that hold a terminus, which form ladders.
            chance = run.detection.chance_by_length
            heaviest_da = np.flatnonzero(chance > chance.max() / 3)[-1] * self.alphabet.mean_da
            masses = run.masses[(free > _UNTOUCHED) & (run.masses < heaviest_da)]
            sigmas.append(
                excess_sigmas(run.error.corrected(masses), self.alphabet.steps, run.error)
            )
        return float(sum(sigmas) / len(sigmas) ** 0.5)

    def set_aside(self, peaks: Ints) -> None:
        """Count these peaks as explained although no chain gives them, and no others."""
        if len(peaks) or len(self.aside):
            loads = self.tables.peaks["load"]
            loads[self.aside] = (loads[self.aside] - SETTLED).clip(0)
            loads[peaks] += SETTLED
            self.aside = peaks
            self._forget()

    def _forget(self) -> None:
        """Drop what was worked out from the loads, after they have changed."""
        self._supports, self._has_unread = {}, None

    def lay(self, chain: Chain, sign: float = 1.0) -> None:
        """Lay the loads of a whole chain, or with a `sign` of -1 take them off."""
        claim_pieces(self.tables, chain, 0, len(chain), sign)
        self._forget()

    @contextmanager
    def without(self, chain: Chain, first: int, last: int) -> Iterator[None]:
        """Take off a word's loads for a while."""
        claim_pieces(self.tables, chain, first, last, -1.0)
        yield
        claim_pieces(self.tables, chain, first, last)

    def replaced(self, chain: Chain, first: int, last: int, word: Chain) -> Chain:
        """The chain with another word, and the loads to match."""
        claim_pieces(self.tables, chain, first, last, -1.0)
        chain = chain.spliced(first, last, word)
        self.alphabet.monomers["is_offered"][word.letters] = True
        claim_pieces(self.tables, chain, first, first + len(word))
        self._forget()
        return chain

    def score_alone(
        self, words: Sequence[Ints], backward: bool = False
    ) -> tuple[Floats, list[Chain]]:
        """What each word would gain as a further chain."""
        nothing = Chain(np.zeros(0, np.int64), np.zeros((1, len(self.runs), 2)), backward)
        return score_words(self.tables, nothing, 0, 0, words)

    def support(self, chain: Chain) -> Support:
        """Of one chain, from all runs."""
        if chain not in self._supports:
            parts = [list_pieces(self.tables, run, chain) for run in range(len(self.runs))]
            pieces = parts[0] if len(parts) == 1 else np.concatenate(parts)
            self._supports[chain] = Support(pieces, len(chain))
        return self._supports[chain]

    def false_join(self, chain: Chain) -> int | None:
        """The site that far too few pieces span, where even cuts were stated and so all should.

        One chain can go on into another by a word that weighs what that one's own end does.
        """
        shares = self.support(chain).share_seen_across()
        return (
            int(np.argmin(shares)) if self.is_cut_evenly and shares.min() < _LEAST_SPANNED else None
        )

    def support_by_run(self, chain: Chain) -> Floats:
        """By residue and run, over the pieces that hold the residue."""
        if len(self.runs) == 1:
            return self.support(chain).residue[:, None]
        parts = (list_pieces(self.tables, run, chain) for run in range(len(self.runs)))
        return np.column_stack([Support(pieces, len(chain)).residue for pieces in parts])

    def unexplained(self) -> list[Floats]:
        """For each run, the chance that no piece of the draft gave each peak."""
        ends = np.cumsum([len(run.masses) for run in self.runs])
        return np.split(1 / (1 + self.tables.peaks["load"]), ends)[:-1]

    def refit(self, *, turning: bool = True) -> None:
        """Estimate the runs' parameters again from the chains, and if `turning` their direction."""
        if not self.chains:
            return
        pieces = [self._pieces_in(run) for run in range(len(self.runs))]
        self.runs, self.chains = refit_runs(
            self.runs, self.alphabet, self.chains, pieces, self.unexplained(), turning
        )
        self.alphabet = refit_alphabet(self.alphabet, self.chains, pieces)
        self.retabulate()

    def retabulate(self) -> None:
        """Lay everything afresh, after the runs' parameters have changed."""
        self.tables, self._splits = tabulate(self.runs, self.alphabet), None
        self.tables.peaks["load"][self.aside] = SETTLED
        for chain in self.chains:
            self.lay(chain)

    def _pieces_in(self, run: int) -> Pieces:
        parts, sites = [], 0
        for chain in self.chains:
            parts.append(list_pieces(self.tables, run, chain))
            parts[-1]["start"] += sites
            parts[-1]["end"] += sites
            sites += len(chain) + 1
        return parts[0] if len(parts) == 1 else np.concatenate(parts)
