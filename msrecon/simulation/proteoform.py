"""Put the stated modifications on a protein."""

import numpy as np

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.modifications import C_TERM, N_TERM
from msrecon.chemistry.protein import Protein


def modify(protein: Protein, chemistry: Chemistry, rng: np.random.Generator) -> Protein:
    """The one form that every molecule in the sample has.

    A shift written on the protein stands, and each other site takes its fixed modification. If
    nothing is written, each site takes one of its variable modifications or none, all equally
    likely.
    """
    if not (chemistry.fixed or chemistry.variable):
        return protein
    sites = [N_TERM, *protein.sequence, C_TERM]
    written = [protein.n_term_da, *(protein.shifts or [0.0] * len(protein)), protein.c_term_da]
    options = {site: chemistry.shifts(site) for site in set(sites)}
    picks = np.zeros(len(sites)) if protein.is_modified else rng.random(len(sites))
    first, *shifts, last = (
        shift or options[site][int(pick * len(options[site]))]
        for site, shift, pick in zip(sites, written, picks, strict=True)
    )
    return Protein(protein.sequence, tuple(shifts), first, last)
