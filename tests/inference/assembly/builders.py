"""Drafts and chains for tests of assembly."""

import numpy as np

from msrecon import Settings
from msrecon.inference.assembly.draft import Draft
from msrecon.inference.assembly.fitting.runs import first_run
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.monomers import Alphabet
from msrecon.inference.deadline import Deadline
from msrecon.inference.peaks.mass_error import MassError


def draft_of(*spectra, ppm=2.0, cleavage="uniform", chains=(), refits=0):
    settings = Settings(cleavage=cleavage)
    alphabet = Alphabet.of(settings.chemistry, settings.cleavage)
    runs = [first_run(one, MassError(ppm=ppm), alphabet, settings.cleavage) for one in spectra]
    draft = Draft(runs, alphabet, Deadline())
    for text in chains:
        draft.chains.append(Chain.plain(letters_of(draft, text), len(runs)))
        draft.lay(draft.chains[-1])
    for _ in range(refits):
        draft.refit()
    return draft


def letters_of(draft, text):
    symbols = [residue.letter for residue in draft.alphabet.residues]
    return np.array([symbols.index(letter) for letter in text.replace("I", "L")], np.int64)


def texts(draft):
    """Each chain in whichever direction comes first in the alphabet."""
    return sorted(either_way(draft.alphabet.text(chain.letters)) for chain in draft.chains)


def either_way(text):
    return min(text.replace("I", "L"), text.replace("I", "L")[::-1])
