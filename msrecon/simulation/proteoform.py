"""Put the stated modifications on a protein."""

import numpy as np

from msrecon.chemistry.alphabet import Chemistry
from msrecon.chemistry.modifications import C_TERM, N_TERM, Modification
from msrecon.chemistry.protein import Protein
from msrecon.simulation.peaks import SAME_MASS_DA


def modify(protein: Protein, chemistry: Chemistry, rng: np.random.Generator) -> Protein:
    """The one form that every molecule in the sample has.

    A shift written on the protein stands, and each other site takes its fixed modification. If
    nothing is written, each site takes one of its variable modifications or none, all equally
    likely.
    """
    if not (chemistry.fixed or chemistry.variable):
        return protein
    written = _written(protein)
    options = {site: _options(site, chemistry) for site in {N_TERM, C_TERM, *protein.sequence}}
    picks = np.zeros(len(written)) if protein.is_modified else rng.random(len(written))
    taken = [
        (shift, False) if shift else options[site][int(pick * len(options[site]))]
        for (site, shift), pick in zip(written, picks, strict=True)
    ]
    first, *shifts, last = (shift for shift, _ in taken)
    protected = [position for position, (_, protects) in enumerate(taken) if protects]
    return Protein(
        protein.sequence,
        tuple(shifts),
        first,
        last,
        protein.polymer,
        (*protein.protected, *protected),
    )


def _options(site: str, chemistry: Chemistry) -> list[tuple[float, bool]]:
    """Each shift that a site may take, and whether it protects the next bond."""
    fixed = chemistry.shifts(site)[0]
    protects = any(one.protects for one in chemistry.fixed if one.site == site)
    variable = [one for one in chemistry.variable if one.site == site and one.mass_da]
    return [
        (fixed, protects),
        *((fixed + one.mass_da, protects or one.protects) for one in variable),
    ]


def chemistry_of(protein: Protein, chemistry: Chemistry) -> Chemistry:
    """The chemistry, with a variable modification for each kind of shift that it does not allow.

    >>> [str(one) for one in chemistry_of(Protein("GM", (0, 16.0)), Chemistry()).variable]
    ['M+16']
    """
    further = []
    for site, shift in sorted(set(_written(protein))):
        allowed = chemistry.shifts(site)
        if shift and all(abs(shift - known) >= SAME_MASS_DA for known in allowed):
            further.append(Modification(site, shift - allowed[0]))
    variable = (*chemistry.variable, *further)
    return Chemistry(fixed=chemistry.fixed, variable=variable, polymer=protein.polymer)


def _written(protein: Protein) -> list[tuple[str, float]]:
    """Each site with its shift, from the N-terminus to the C-terminus."""
    sites = (N_TERM, *protein.sequence, C_TERM)
    return list(zip(sites, protein.shifts_by_position(), strict=True))
