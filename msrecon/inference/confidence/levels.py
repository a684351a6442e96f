"""How much evidence is enough, as log likelihood ratios."""

FIRM = 12.0
"""Nats at which a site is firm: the best of the 100,000 places that a search tries by chance has
about so many."""

SETTLED = 30.0
"""Nats of support at which a site is not read again. A rival would have to find as much among the
foreign peaks."""

DECISIVE = 9.0
"""Nats by which a rival must trail to be left out of the answers: odds of 1 in 8,000."""
