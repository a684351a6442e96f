"""The chains found so far, entered in a ledger whose parameters they were used to estimate."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.fitting.refit import refit
from msrecon.inference.assembly.model import pairs
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger

WORTH_KEEPING = 25.0
"""Nats that a chain must gain, its prior included. Chance reaches that once in e**25 spectra."""

_TOLL_SHARE, _HIGHEST_TOLL, _LASTING_TOLL = 0.25, 8.0, 0.3


@dataclass
class Draft:
    """Whoever changes a chain in `ledger` puts the result in `chains`.

    A made-up stretch can live on the peaks of regions not yet read, which chance does not allow
    for. So while the draft is `wary`, each residue pays a toll that only real ones can afford.
    Estimates come from the best regions; `dimming` lowers their log odds to suit fainter ones.
    """

    ledger: Ledger
    chains: list[Chain] = field(default_factory=list)
    wary: bool = True
    dimming: float = 0.0
    _tried: set[int] = field(default_factory=set)

    @property
    def residues(self) -> int:
        """In all chains together."""
        return sum(map(len, self.chains))

    def refit(self, *, uneven: bool | None = None) -> None:
        """Estimate the parameters anew, and drop the chains that no longer earn their place."""
        forms = len(self.ledger.tables.forms)
        parameters, chains = refit(self.ledger, self.chains, uneven=uneven)
        parameters = replace(parameters, detection=parameters.detection.fainter(self.dimming))
        self.ledger = Ledger(self.ledger.problem, parameters, self.ledger.unexplained())
        self._charge()
        self.chains = []
        for chain in sorted(chains, key=len, reverse=True):
            self.offer(chain)
        if len(self.ledger.tables.forms) > forms:  # whose odds are so far only a guess
            self.refit(uneven=uneven)

    def relax(self) -> None:
        """Lift the toll, as the strong regions are claimed. Uneven sites keep a part of it."""
        self.wary = False
        self._tried.clear()
        self._charge()

    def offer(self, chain: Chain) -> float:
        """Enter a chain if it is worth keeping. Returns the gain."""
        gain = self.ledger.add(chain)
        if gain < WORTH_KEEPING:
            self.ledger.remove(chain)
            return 0.0
        self.chains.append(chain)
        return gain

    def withdraw(self, chain: Chain) -> float:
        """Take a chain out. Returns the gain, which is negative."""
        self.chains.remove(chain)
        return self.ledger.remove(chain)

    def restore(self, chains: list[Chain]) -> None:
        """Make these the chains, whatever they gain."""
        for chain in self.chains:
            if chain not in chains:
                self.ledger.remove(chain)
        for chain in chains:
            if chain not in self.chains:
                self.ledger.add(chain)
        self.chains = list(chains)

    def score(self) -> float:
        """The log likelihood ratio of all the chains, with their prior."""
        for chain in self.chains:
            self.ledger.remove(chain)
        return sum(map(self.ledger.add, self.chains))

    def is_new_anchor(self, mass_da: float) -> bool:
        """True the first time that a peak is asked about, at each level of the toll."""
        index = int(np.searchsorted(self.ledger.tables.peaks["mass"], mass_da))
        new = index not in self._tried
        self._tried.add(index)
        return new

    def leftover_masses(self) -> Floats:
        """The calibrated peaks that no piece lies close to."""
        return np.asarray(self.ledger.tables.peaks["mass"][:-1][~self.ledger.covered()])

    def leftovers_are_structured(self) -> bool:
        """Whether the unexplained peaks still step by residues, as pieces of a protein do."""
        ledger = self.ledger
        excess = pairs.excess(
            self.leftover_masses(), ledger.letters.common_masses, ledger.parameters.error
        )
        return excess.sigmas > pairs.SIGNIFICANT

    def _charge(self) -> None:
        parameters = self.ledger.parameters
        toll = min(max(_TOLL_SHARE * parameters.earning, 0.0), _HIGHEST_TOLL)
        self.ledger.charge(
            toll if self.wary else toll * _LASTING_TOLL * parameters.detection.uneven
        )
