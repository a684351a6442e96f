"""Ledgers and chains for tests of the assembly model."""

from dataclasses import replace

from msrecon import Settings
from msrecon.inference.assembly.fitting.detection import guess_detection
from msrecon.inference.assembly.model.chain import Chain
from msrecon.inference.assembly.model.ledger import Ledger
from msrecon.inference.assembly.model.letters import Letters
from msrecon.inference.assembly.model.parameters import MassError, Parameters
from msrecon.inference.assembly.model.peaks import Peaks
from msrecon.inference.assembly.model.problem import Problem


def ledger_for(spectrum, *, ppm=2.0, cleavage="uniform", uneven=False, **parameters):
    settings = Settings(cleavage=cleavage)
    letters, peaks = Letters.of(settings.chemistry, settings.cleavage), Peaks.of(spectrum)
    detection = replace(guess_detection(peaks.masses, letters.forms()), uneven=uneven)
    return Ledger(
        Problem(peaks, letters, settings),
        Parameters(error=MassError(ppm=ppm), detection=detection, **parameters),
    )


def chain_of(ledger, text, grades=None):
    alphabet = [residue.letter for residue in ledger.letters.residues]
    return Chain.of([alphabet.index(letter) for letter in text.replace("I", "L")], grades)


def text_of(ledger, chain):
    return "".join(ledger.letters.residues[index].letter for index in chain.letters)
