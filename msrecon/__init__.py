"""Read protein and RNA sequences from mass lists, and simulate the experiments that give them.

`reconstruct` reads a sequence from the spectra of `read_spectra`. `simulate` runs a whole
experiment on a known sequence, `fit` learns a laboratory from a measured run, and `plan` and
`sweep` find the settings that work. Masses are neutral and monoisotopic, in daltons.

The names here and in `msrecon.strings` are the public API. All other modules may change.
"""

from typing import TYPE_CHECKING

from msrecon._lazy import lazy_names
from msrecon._version import __version__

if TYPE_CHECKING:
    from msrecon.chemistry.alphabet import Chemistry
    from msrecon.chemistry.decompose import Decomposition, decompose
    from msrecon.chemistry.mixture import Mixture
    from msrecon.chemistry.polymer import Polymer
    from msrecon.chemistry.protein import Protein, parse_protein
    from msrecon.chemistry.tolerance import Tolerance
    from msrecon.errors import (
        IncompleteError,
        InputError,
        InputWarning,
        LimitError,
        MissingExtraError,
    )
    from msrecon.figures.entry import ReportEntry
    from msrecon.figures.evidence_plot import plot_evidence
    from msrecon.figures.fit_plot import plot_fit
    from msrecon.figures.heatmap import plot_heat_map
    from msrecon.figures.rates import plot_rates
    from msrecon.figures.report import write_report
    from msrecon.formats.fasta import FastaEntry, read_fasta
    from msrecon.formats.lab_file import load_lab, write_lab
    from msrecon.formats.multiset_table import write_multiset
    from msrecon.formats.read import read_multiset, read_spectra
    from msrecon.formats.templates import read_templates
    from msrecon.formats.toml_files import load_cleavage, load_instrument, load_polymer
    from msrecon.formats.write import write_spectra
    from msrecon.inference.complete.assign import Assignment, assign_compositions
    from msrecon.inference.complete.normalize import normalize
    from msrecon.inference.evidence import Evidence, assign_peaks
    from msrecon.inference.grouping import group_by_precursor
    from msrecon.inference.pooling import merge_scans
    from msrecon.inference.reconstruct import reconstruct
    from msrecon.inference.settings import Settings
    from msrecon.model.cleavage import Cleavage
    from msrecon.model.fragments import CompositionCounts
    from msrecon.model.instrument import Instrument
    from msrecon.model.laboratory import Laboratory
    from msrecon.model.result import Contig, Difference, FoundModification, Reconstruction
    from msrecon.model.spectrum import Spectrum
    from msrecon.simulation.experiment import (
        simulate_compositions,
        simulate_fragments,
        simulate_spectrum,
        weigh_fragments,
    )
    from msrecon.simulation.fragment import Fragments
    from msrecon.study.fit.learn import Fit, fit
    from msrecon.study.plan.advice import Advice, Plan
    from msrecon.study.plan.planner import plan
    from msrecon.study.round_trip import Experiment, simulate
    from msrecon.study.scoring import Score, score
    from msrecon.study.sweep.api import sweep
    from msrecon.study.sweep.run import SweepResult

__all__ = [
    "Advice",
    "Assignment",
    "Chemistry",
    "Cleavage",
    "CompositionCounts",
    "Contig",
    "Decomposition",
    "Difference",
    "Evidence",
    "Experiment",
    "FastaEntry",
    "Fit",
    "FoundModification",
    "Fragments",
    "IncompleteError",
    "InputError",
    "InputWarning",
    "Instrument",
    "Laboratory",
    "LimitError",
    "MissingExtraError",
    "Mixture",
    "Plan",
    "Polymer",
    "Protein",
    "Reconstruction",
    "ReportEntry",
    "Score",
    "Settings",
    "Spectrum",
    "SweepResult",
    "Tolerance",
    "__version__",
    "assign_compositions",
    "assign_peaks",
    "decompose",
    "fit",
    "group_by_precursor",
    "load_cleavage",
    "load_instrument",
    "load_lab",
    "load_polymer",
    "merge_scans",
    "normalize",
    "parse_protein",
    "plan",
    "plot_evidence",
    "plot_fit",
    "plot_heat_map",
    "plot_rates",
    "read_fasta",
    "read_multiset",
    "read_spectra",
    "read_templates",
    "reconstruct",
    "score",
    "simulate",
    "simulate_compositions",
    "simulate_fragments",
    "simulate_spectrum",
    "sweep",
    "weigh_fragments",
    "write_lab",
    "write_multiset",
    "write_report",
    "write_spectra",
]

__getattr__ = lazy_names(
    __name__,
    {
        "chemistry.alphabet": "Chemistry",
        "chemistry.decompose": "Decomposition decompose",
        "chemistry.mixture": "Mixture",
        "chemistry.polymer": "Polymer",
        "chemistry.protein": "Protein parse_protein",
        "chemistry.tolerance": "Tolerance",
        "errors": ("IncompleteError InputError InputWarning LimitError MissingExtraError"),
        "figures.entry": "ReportEntry",
        "figures.evidence_plot": "plot_evidence",
        "figures.fit_plot": "plot_fit",
        "figures.heatmap": "plot_heat_map",
        "figures.rates": "plot_rates",
        "figures.report": "write_report",
        "formats.toml_files": "load_cleavage load_instrument load_polymer",
        "formats.fasta": "FastaEntry read_fasta",
        "formats.lab_file": "load_lab write_lab",
        "formats.multiset_table": "write_multiset",
        "formats.read": "read_multiset read_spectra",
        "formats.templates": "read_templates",
        "formats.write": "write_spectra",
        "inference.complete.assign": "Assignment assign_compositions",
        "inference.complete.normalize": "normalize",
        "inference.evidence": "Evidence assign_peaks",
        "inference.grouping": "group_by_precursor",
        "inference.pooling": "merge_scans",
        "inference.reconstruct": "reconstruct",
        "inference.settings": "Settings",
        "model.cleavage": "Cleavage",
        "model.fragments": "CompositionCounts",
        "model.instrument": "Instrument",
        "model.laboratory": "Laboratory",
        "model.result": "Contig Difference FoundModification Reconstruction",
        "model.spectrum": "Spectrum",
        "simulation.experiment": (
            "simulate_compositions simulate_fragments simulate_spectrum weigh_fragments"
        ),
        "simulation.fragment": "Fragments",
        "study.round_trip": "Experiment simulate",
        "study.fit.learn": "Fit fit",
        "study.plan.advice": "Advice Plan",
        "study.plan.planner": "plan",
        "study.scoring": "Score score",
        "study.sweep.api": "sweep",
        "study.sweep.run": "SweepResult",
    },
)


def __dir__() -> list[str]:
    return __all__
