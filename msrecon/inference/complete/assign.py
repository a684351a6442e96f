"""From masses to compositions. Where a mass does not name one, its place among the others does."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from msrecon._arrays import Floats, sum_by
from msrecon.chemistry.alphabet import Chemistry, Residue
from msrecon.errors import IncompleteError
from msrecon.inference.complete.agreement import best_chain, lay_out
from msrecon.inference.complete.direct_compositions import name_peaks
from msrecon.inference.complete.end_pieces import NestedEnds, find_chains
from msrecon.inference.complete.hashing import hash_steps
from msrecon.inference.complete.light_peaks import Calibration, calibrate
from msrecon.inference.complete.observation import LEAST_COUNT, Observation
from msrecon.inference.complete.quick_checks import diagnose, has_ends
from msrecon.inference.complete.shortfall import ALL_CUT, NOTHING_CUT
from msrecon.inference.complete.stated import check_stated
from msrecon.inference.peaks.matching import nearest
from msrecon.inference.settings import Settings
from msrecon.model.fragments import CompositionCounts
from msrecon.model.spectrum import Spectrum
from msrecon.strings.symbols import encode, prefix_compositions

_SAME_MASS_DA = 1e-4
_SPARE_SYMBOLS = 0x100  # the code point from which modified residues take theirs


@dataclass(frozen=True, eq=False, kw_only=True)
class Assignment:
    """The compositions behind a spectrum.

    Attributes
    ----------
    counts
        Every composition with its share of its peak's intensity.
    residues
        What each symbol stands for. A variable modification has a symbol of its own. Each has a
        ``letter``, a ``mass_da`` and a ``shift_da``.
    terminal_shifts
        What the first and the last end add to a piece that holds them, in daltons.
    estimates
        What the peaks say of the experiment, as in a `Reconstruction`.
    """

    counts: CompositionCounts
    residues: Mapping[str, Residue]
    terminal_shifts: tuple[float, float]
    estimates: Mapping[str, Any]
    observation: Observation  # the calibrated peaks, against which an answer is checked


def assign_compositions(spectrum: Spectrum, settings: Settings | None = None) -> Assignment:
    """Name the compositions in every peak of a complete spectrum, and share out its intensity.

    Raises
    ------
    IncompleteError
        If missing pieces, false peaks or coarse masses leave a peak without its compositions.
    """
    settings = settings or Settings()
    masses, counts = spectrum.masses, _counts(spectrum, settings)
    residues = _symbols(settings.chemistry)
    steps = np.array([residue.mass_da for residue in residues.values()])
    chemistry, polymer = settings.chemistry, settings.chemistry.polymer
    shifts = tuple(itertools.product(chemistry.n_term_shifts, chemistry.c_term_shifts))
    if len(masses) == 1 and masses[0] > steps.max() + polymer.piece_da + max(map(sum, shifts)) + 1:
        raise IncompleteError(NOTHING_CUT)
    calibration = calibrate(masses, steps, shifts, polymer, settings.tolerance)

    problem = None
    for window in calibration.windows:
        if not has_ends(masses, steps, np.ravel(shifts), calibration, window):
            continue
        observation = Observation(
            weights=calibration.weights(masses),
            widths=window.at(masses),
            counts=counts,
            steps=dict(zip(residues, steps.tolist(), strict=True)),
            molecule=max(float(counts.min()), LEAST_COUNT),
            shifts=shifts,
        )
        if named := name_peaks(observation):
            check_stated(observation, named.length, settings)
            return Assignment(
                counts=named.counts,
                residues=residues,
                terminal_shifts=named.shifts,
                estimates=_estimates(masses, observation, named.length, named.weights, calibration),
                observation=observation,
            )
        chains = find_chains(observation, _likely_lengths(observation, settings.p))
        if chains is None:
            problem = IncompleteError(
                "too many compositions fit the peaks: try more sample or better mass accuracy",
                stage="compositions",
            )
        elif chain := best_chain(observation, chains):
            check_stated(observation, len(chain), settings)
            weights = _piece_weights(observation, chain)
            return Assignment(
                counts=_share_out(observation, chain),
                residues=residues,
                terminal_shifts=chain.shifts,
                estimates=_estimates(masses, observation, len(chain), weights, calibration),
                observation=observation,
            )
    raise problem or diagnose(masses, counts, steps, calibration, polymer.mean_da)


def _counts(spectrum: Spectrum, settings: Settings) -> Floats:
    """The intensities, if the experiment is one that can give a multiset."""
    cleavage = settings.cleavage
    if not len(spectrum):
        raise IncompleteError("the spectrum has no peaks", stage="masses")
    if not cleavage.is_uniform:
        reason = f"{cleavage.name} cleavage does not cut every bond alike, as this method needs"
        raise IncompleteError(reason, stage="masses")
    if spectrum.intensities is None:
        reason = "the peaks have no intensities, so the pieces cannot be counted"
        raise IncompleteError(reason, stage="masses")
    if settings.p in (0, 1):
        raise IncompleteError(ALL_CUT if settings.p else NOTHING_CUT)
    return spectrum.intensities


def _symbols(chemistry: Chemistry) -> dict[str, Residue]:
    """A symbol per residue. A variable form that weighs the same as another is read as that."""
    symbols: dict[str, Residue] = {}
    for residue in chemistry.alphabet():
        if residue.letter not in symbols and not residue.variable:
            symbols[residue.letter] = residue
        elif all(abs(residue.mass_da - old.mass_da) > _SAME_MASS_DA for old in symbols.values()):
            lower = residue.letter.lower()
            symbols[chr(_SPARE_SYMBOLS + len(symbols)) if lower in symbols else lower] = residue
    return symbols


def _likely_lengths(observation: Observation, stated_p: float | None) -> Iterator[int]:
    """By the stated p, by the count of the whole, and by that of the single residues."""
    steps = np.sort(list(observation.steps.values()))
    bonds = np.arange(math.floor(observation.cuts) + 1, observation.total / steps[0] + 2)
    p = observation.cuts / bonds
    whole = math.log(observation.counts[-1]) - math.log(observation.molecules)
    single = np.abs(nearest(steps, observation.weights) - observation.weights) <= observation.widths
    singles = observation.counts[single].sum() / observation.molecules
    misfits = [p - stated_p] if stated_p else []
    misfits += [bonds * np.log1p(-p) - whole, p * (2 + (bonds - 1) * p) - singles]
    if len(bonds):
        yield from dict.fromkeys(int(bonds[np.abs(misfit).argmin()]) + 1 for misfit in misfits)


def _share_out(observation: Observation, chain: NestedEnds) -> CompositionCounts:
    """Divide each bin's count among its compositions, in proportion to what is expected of them."""
    pieces, symbols = lay_out(observation, chain), tuple(sorted(set(chain.symbols)))
    expected = np.maximum(pieces.expected, np.finfo(float).tiny)
    shares = expected / sum_by(pieces.bin, expected)[pieces.bin]
    prefixes = prefix_compositions(encode(chain.symbols, symbols), len(symbols))
    hashes = prefixes @ hash_steps(len(symbols), len(chain))
    _, first, row = np.unique(
        hashes[pieces.stop] - hashes[pieces.start], return_index=True, return_inverse=True
    )
    return CompositionCounts(
        symbols,
        prefixes[pieces.stop[first]] - prefixes[pieces.start[first]],
        sum_by(row, shares * observation.bins.counts[pieces.bin]),
    )


def _piece_weights(observation: Observation, chain: NestedEnds) -> Floats:
    prefixes = chain.prefixes(observation)
    differences = np.subtract.outer(prefixes, prefixes)
    return np.sort(differences[differences > 0])


def _estimates(
    masses: Floats, observation: Observation, length: int, weights: Floats, calibration: Calibration
) -> dict[str, Any]:
    """`weights` are the exact ones of the pieces, ascending."""
    exact = nearest(weights, observation.weights) + calibration.piece_da
    errors_ppm = (masses / exact - 1) * 1e6
    return {
        "p": observation.p(length) if length > 1 else None,
        "molecules": observation.molecules,
        "length": length,
        "intact_mass_da": float(weights[-1]) + calibration.piece_da,
        "mass_error_ppm": float(errors_ppm.std()),
        "mass_offset_ppm": float(errors_ppm.mean()),
        "mass_range_da": [float(masses[0]), float(masses[-1])],
        "longest_piece": length,
        "peaks": len(masses),
        "explained_peaks": len(masses),
    }
