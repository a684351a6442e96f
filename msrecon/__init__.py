"""Mass-spectrometry simulation and protein reconstruction.

The names here and in `msrecon.strings` are the public API. All other modules may change.
"""

from typing import TYPE_CHECKING

from msrecon._lazy import lazy_names
from msrecon._version import __version__

if TYPE_CHECKING:
    from msrecon.chemistry.alphabet import Chemistry
    from msrecon.chemistry.decompose import decompose
    from msrecon.chemistry.protein import Protein, parse_protein
    from msrecon.chemistry.tolerance import Tolerance
    from msrecon.errors import InputError, LimitError, MissingExtraError
    from msrecon.formats.fasta import read_fasta
    from msrecon.formats.notices import InputWarning
    from msrecon.formats.read import read_spectra
    from msrecon.formats.write import write_spectra
    from msrecon.inference.complete.assign import assign_compositions
    from msrecon.inference.complete.normalize import normalize
    from msrecon.inference.complete.shortfall import IncompleteError
    from msrecon.inference.evidence import assign_peaks
    from msrecon.inference.pooling import merge_scans
    from msrecon.inference.reconstruct import reconstruct
    from msrecon.inference.settings import Settings
    from msrecon.model.cleavage import Cleavage
    from msrecon.model.instrument import Instrument
    from msrecon.model.result import Contig, Reconstruction
    from msrecon.model.spectrum import Spectrum
    from msrecon.simulation.experiment import (
        simulate_compositions,
        simulate_fragments,
        simulate_spectrum,
    )
    from msrecon.study.experiment import simulate
    from msrecon.study.scoring import score

__all__ = [
    "Chemistry",
    "Cleavage",
    "Contig",
    "IncompleteError",
    "InputError",
    "InputWarning",
    "Instrument",
    "LimitError",
    "MissingExtraError",
    "Protein",
    "Reconstruction",
    "Settings",
    "Spectrum",
    "Tolerance",
    "__version__",
    "assign_compositions",
    "assign_peaks",
    "decompose",
    "merge_scans",
    "normalize",
    "parse_protein",
    "read_fasta",
    "read_spectra",
    "reconstruct",
    "score",
    "simulate",
    "simulate_compositions",
    "simulate_fragments",
    "simulate_spectrum",
    "write_spectra",
]

__getattr__ = lazy_names(
    __name__,
    {
        "chemistry.alphabet": "Chemistry",
        "chemistry.decompose": "decompose",
        "chemistry.protein": "Protein parse_protein",
        "chemistry.tolerance": "Tolerance",
        "errors": "InputError LimitError MissingExtraError",
        "formats.fasta": "read_fasta",
        "formats.notices": "InputWarning",
        "formats.read": "read_spectra",
        "formats.write": "write_spectra",
        "inference.complete.assign": "assign_compositions",
        "inference.complete.normalize": "normalize",
        "inference.complete.shortfall": "IncompleteError",
        "inference.evidence": "assign_peaks",
        "inference.pooling": "merge_scans",
        "inference.reconstruct": "reconstruct",
        "inference.settings": "Settings",
        "model.cleavage": "Cleavage",
        "model.instrument": "Instrument",
        "model.result": "Contig Reconstruction",
        "model.spectrum": "Spectrum",
        "simulation.experiment": "simulate_compositions simulate_fragments simulate_spectrum",
        "study.experiment": "simulate",
        "study.scoring": "score",
    },
)


def __dir__() -> list[str]:
    return __all__
