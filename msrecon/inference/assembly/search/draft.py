"""The chains found so far, entered in a ledger whose parameters they were used to estimate."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from msrecon._arrays import Floats
from msrecon.inference.assembly.fitting.refit import refit
from msrecon.inference.assembly.model import pairs
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger

WORTH_KEEPING = 25.0
"""Nats that a chain must gain, its prior included. Chance reaches that once in e**25 spectra."""


@dataclass
class Draft:
    """Whoever changes a chain in `ledger` puts the result in `chains`."""

    ledger: Ledger
    chains: list[Chain] = field(default_factory=list)

    @property
    def residues(self) -> int:
        """In all chains together."""
        return sum(map(len, self.chains))

    def refit(self, *, uneven: bool | None = None, wary: bool = False) -> None:
        """Estimate the parameters anew, and drop the chains that no longer earn their place."""
        parameters, chains = refit(self.ledger, self.chains, uneven=uneven, wary=wary)
        self.ledger = Ledger(self.ledger.problem, parameters, self.ledger.unexplained())
        self.chains = []
        for chain in sorted(chains, key=len, reverse=True):
            self.offer(chain)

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
