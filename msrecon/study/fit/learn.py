"""`fit`: from measured lists and their reference to a laboratory."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import polars as pl

from msrecon._notebook import card
from msrecon._version import __version__
from msrecon.chemistry.alphabet import UNMODIFIED, Chemistry
from msrecon.chemistry.averagine import check_envelopes
from msrecon.chemistry.mixture import Mixture
from msrecon.chemistry.modifications import format_shift
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein
from msrecon.chemistry.tolerance import Tolerance
from msrecon.errors import InputError, InputWarning, LimitError
from msrecon.formats.toml_files import load_cleavage
from msrecon.limits import MAX_FIT_TOLERANCE_PPM
from msrecon.model.amounts import Amount, molecules_in
from msrecon.model.cleavage import Cleavage
from msrecon.model.fields import number
from msrecon.model.instrument import Instrument
from msrecon.model.laboratory import Laboratory
from msrecon.model.satellites import SATELLITE_SHIFTS_DA
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent
from msrecon.simulation.experiment import simulate_spectrum
from msrecon.simulation.fragment import check_molecules
from msrecon.study.fit.common_lab import least_agreement, rounded, typical
from msrecon.study.fit.error_distribution import FINEST_PPM, ErrorDistribution
from msrecon.study.fit.fit_run import RunFit, fit_run
from msrecon.study.fit.inputs import Data, MassList, Reference, read_chains, read_runs
from msrecon.study.fit.likeness import Likeness

_USUAL_REACH = Tolerance(ppm=50)  # beyond it, peptide masses no longer tell pieces apart
_SIMULATIONS = 8
_USUAL_MOLECULES = 1e12
_LEAST_COVERED = 0.8
_LEAST_AGREEMENT = 0.7  # replicates give over 0.9, and different proteases under 0.5


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fit:
    """A fitted laboratory, and how well it stands for what was measured.

    Attributes
    ----------
    lab
        The laboratory, for `write_lab` or for the `lab` of `simulate`, `plan` and `sweep`.
    runs
        A row for each list, with its own estimates.
    comparison
        Statistics of the measured lists beside those of lists simulated from `lab`.
    """

    lab: Laboratory
    runs: pl.DataFrame
    comparison: pl.DataFrame

    def __repr__(self) -> str:
        return f"<Fit to {self.runs['masses'].sum():,} masses: {repr(self.lab)[1:-1]}>"

    def _repr_html_(self) -> str:
        return (
            card(f"Fitted laboratory {self.lab.name}", self.lab.facts()) + self.runs._repr_html_()
        )

    def to_dict(self) -> dict[str, Any]:
        """The fit as it stands in JSON."""
        return {"lab": self.lab.to_dict(), "runs": self.runs.to_dicts(), "version": __version__}


def fit(
    data: Data | Iterable[Data],
    reference: Reference,
    *,
    cleavage: Cleavage | str = "uniform",
    chemistry: Chemistry = UNMODIFIED,
    p: float | None = None,
    tolerance: Tolerance | str | None = None,
    molecules: Amount | str | None = None,
    name: str = "fitted",
    merge_scans: bool = False,
    reading: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> Fit:
    """Learn a laboratory from the measured masses of a known protein.

    Parameters
    ----------
    data
        A spectrum or a file, or several. Each spectrum is one run of the same protocol.
    reference
        A sequence, a FASTA file of the sample's chains, or a list of chains.
    cleavage
        The preferences to start from: the model itself, a preset's name or a TOML file.
    chemistry
        Fixed modifications go on the reference. Variable ones are counted as satellites. Text is
        read as its polymer, which the laboratory records.
    p
        The cut probability, if it is known.
    tolerance
        How far from the truth to look for the masses; 50 ppm if omitted.
    molecules
        The amount that went into each run, from which the sensitivity follows.
    merge_scans
        Pool each file's spectra into one run.
    reading
        Keyword arguments for `read_spectra`.

    Raises
    ------
    InputError
        If the reference does not explain a list, or a list is too small.
    """
    cleavage = cleavage if isinstance(cleavage, Cleavage) else load_cleavage(cleavage)
    if cleavage.is_ladder:
        raise InputError(f"a fit needs a digest or a hydrolysate, and {cleavage.name} is a ladder")
    if p is not None and number(p, "p", high=1) in (0, 1):
        raise InputError(f"p = {p:g} leaves no pieces to fit: give one between 0 and 1, or none")
    stated = None if tolerance is None else Tolerance.parse(tolerance)
    chains = read_chains(reference, chemistry)
    cleavage.check_polymer(polymer := chains[0].polymer)
    if reading and reading.get("deconvolve"):
        check_envelopes("--deconvolve", polymer)
    amount = None if molecules is None else _finite(molecules, sum(one.mass for one in chains))
    runs = read_runs(data, reading or {}, stated, merge=merge_scans)

    fits = []
    for index, run in enumerate(runs):
        try:
            fitted = fit_run(
                run.spectrum,
                chains,
                cleavage=cleavage,
                p=p,
                reach_ppm=_reach_ppm(stated or _USUAL_REACH, run.spectrum),
                shifts_da=_satellite_shifts(chemistry),
                announce=partial(_announce, progress, index / (len(runs) + 1)),
            )
        except InputError as error:
            raise type(error)(error.cause, file=run.place) from None
        fits.append(fitted)
    for remark in _remarks(runs, fits, polymer):
        warnings.warn(remark, InputWarning, stacklevel=2)

    progress("Simulating the fitted laboratory", len(runs) / (len(runs) + 1))
    lab = typical([one.laboratory for one in fits], polymer)
    simulated = _simulations(lab, chains, amount or _USUAL_MOLECULES)
    table = _run_table(runs, fits)
    instrument = replace(
        lab.instrument, name=name, **_floors(simulated, is_amount_known=bool(amount))
    )
    lab = replace(lab, name=name, instrument=instrument, source=_source(table, chains, amount))
    measured = [(run.spectrum.masses, one.error) for run, one in zip(runs, fits, strict=True)]
    comparison = Likeness(chains, *instrument.mass_range_da).table(
        measured, [one.masses for one in simulated], ErrorDistribution.of(instrument)
    )
    return Fit(lab=lab, runs=table, comparison=comparison)


def _announce(progress: Progress, share: float, stage: str) -> None:
    progress(stage, share)


def _finite(amount: Amount | str, mass_da: float) -> float:
    check_molecules(molecules := molecules_in(amount, mass_da))
    return number(molecules, "the amount that was measured")


def _reach_ppm(tolerance: Tolerance, spectrum: Spectrum) -> float:
    middle_da = float(np.median(spectrum.masses))
    ppm = tolerance.at(middle_da) / middle_da * 1e6
    if not FINEST_PPM <= ppm <= MAX_FIT_TOLERANCE_PPM:
        raise LimitError(
            f"a fit takes a tolerance from {FINEST_PPM:g} to {MAX_FIT_TOLERANCE_PPM:,} ppm, "
            f"and {tolerance} is {ppm:,.3g} ppm of these masses"
        )
    return ppm


def _satellite_shifts(chemistry: Chemistry) -> dict[str, float]:
    """The usual ones, and each variable modification that is none of them."""
    shifts = dict(SATELLITE_SHIFTS_DA)
    for one in chemistry.variable:
        if one.mass_da and all(abs(one.mass_da - known) > 1e-3 for known in shifts.values()):
            shifts[format_shift(one.mass_da)] = one.mass_da
    return shifts


def _remarks(runs: Sequence[MassList], fits: Sequence[RunFit], polymer: Polymer) -> Iterable[str]:
    for run, one in zip(runs, fits, strict=True):
        place = f"{run.place}: " if run.place else ""
        if one.covered < _LEAST_COVERED:
            yield (
                f"{place}the masses cover only {one.covered:.0%} of the reference. If the sample "
                "lacks the rest, or has it modified, the fit understates the laboratory"
            )
        if not one.converged:
            yield f"{place}the estimates were still moving when the fit ended, so they are rough"
    if least_agreement([one.laboratory.cleavage for one in fits], polymer) < _LEAST_AGREEMENT:
        yield (
            "these runs cut at different bonds, and their mean describes none of them: "
            "fit each digest on its own"
        )


def _as_one(chains: Sequence[Protein]) -> Protein | Mixture:
    """Proteins are laid end to end, where they compete for the list as separate chains do.

    Other chains stay apart, as their ends may weigh otherwise and give most of the signal.
    """
    if chains[0].polymer != PROTEIN:
        return Mixture(chains).simplest()
    shifts = chain.from_iterable(one.shifts_by_position()[1:-1] for one in chains)
    sequence = "".join(one.sequence for one in chains)
    return Protein(sequence, tuple(shifts), chains[0].n_term_da, chains[-1].c_term_da)


def _simulations(lab: Laboratory, chains: Sequence[Protein], molecules: float) -> list[Spectrum]:
    whole = _as_one(chains)
    how: dict[str, Any] = {"p": lab.p, "cleavage": lab.cleavage, "instrument": lab.instrument}
    runs = [
        simulate_spectrum(whole, molecules=molecules, seed=k, **how) for k in range(_SIMULATIONS)
    ]
    if min(map(len, runs)) < lab.instrument.max_peaks / 2:
        raise InputError(f"{molecules:g} molecules are too few to have given these masses")
    return runs


def _floors(simulated: Sequence[Spectrum], *, is_amount_known: bool) -> dict[str, Any]:
    """Floors that just let a list fill: a run is known to see that deep, and no deeper.

    Each lies three deviations below what the simulations needed. Without the amount, a list says
    nothing of the sensitivity, and the Orbitrap preset's round figure stands in.
    """
    heights = [one.intensities for one in simulated if one.intensities is not None]
    logs = np.log([(one.min() / one.max(), one.min()) for one in heights])
    floor, copies = (rounded(math.exp(x)) for x in logs.mean(axis=0) - 3 * logs.std(axis=0, ddof=1))
    if not is_amount_known:
        copies = min(copies, Instrument.preset("orbitrap").min_copies)
    return {"detection_floor": floor, "min_copies": copies}


def _run_table(runs: Sequence[MassList], fits: Sequence[RunFit]) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "run": run.name,
            "masses": len(run.spectrum),
            "explained": one.explained,
            "covered": one.covered,
            "p": one.laboratory.p,
            "p_low": one.p_interval[0],
            "p_high": one.p_interval[1],
            "error_ppm": one.error.error_ppm,
            "offset_ppm": one.error.offset_ppm,
            "used_intensities": one.used_intensities,
        }
        for run, one in zip(runs, fits, strict=True)
    )


def _source(table: pl.DataFrame, chains: Sequence[Protein], amount: float | None) -> dict[str, Any]:
    """Of the reference it gives only the size, so that a lab file can be shared."""
    source = {
        "fitted_by": f"msrecon {__version__}",
        "files": [name for name in dict.fromkeys(table["run"]) if name],
        "masses": table["masses"].to_list(),
        "reference_residues": [len(one) for one in chains],
        "explained": [rounded(share) for share in table["explained"]],
        "p_interval": [rounded(min(table["p_low"])), rounded(max(table["p_high"]))],
        "used_intensities": bool(table["used_intensities"].any()),
        "sensitivity": "fitted" if amount else "assumed",
    }
    return source | ({"molecules": amount} if amount else {})
