"""Which peaks support which pieces of a result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import repeat
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from msrecon._arrays import Bools, Floats, Ints
from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.tolerance import Tolerance
from msrecon.errors import InputError
from msrecon.inference.peaks.mass_error import FINEST_DA, rounding_step
from msrecon.inference.peaks.matching import nearest_index
from msrecon.inference.predicted import Place, Predicted, as_protein, places_da, predict
from msrecon.inference.settings import Settings
from msrecon.model.result import Contig, Reconstruction
from msrecon.model.spectrum import Spectrum

if TYPE_CHECKING:
    import polars as pl

_SIGMAS = 5.0
_DEFAULT_PPM = 10.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """The matches between the peaks of a spectrum and the pieces of a result, from `assign_peaks`.

    There is a row for each match, in order of mass. A peak that fits several pieces has several.
    """

    spectrum: Spectrum
    contigs: tuple[Contig, ...]
    peak: Ints  # places in `spectrum.masses`
    contig: Ints  # places in `contigs`
    # The piece is sequence[start:end]. A ladder ion also holds all that lies between the contig and
    # its own terminus.
    start: Ints
    end: Ints
    kind: Ints  # places in `kinds`
    kinds: tuple[tuple[str, str], ...]  # an ion name, and a form such as "1 oxidized"
    expected_da: Floats
    tolerance: Tolerance  # the window of a match
    offset_ppm: float  # its centre
    # For each contig of a ladder: the masses before and after it that the ions were matched with,
    # and whether it may run the other way, which would swap the series.
    places_da: tuple[Place, ...] = ()
    reversible: tuple[bool, ...] = ()
    # For each series of a ladder, N if it holds the first end and C if the last.
    termini: Mapping[str, str] = field(default_factory=dict)
    polymer: Polymer = PROTEIN

    def __len__(self) -> int:
        return len(self.peak)

    @property
    def ion(self) -> NDArray[np.str_]:
        """``peptide``, or the series of a ladder ion."""
        return np.array([ion for ion, _ in self.kinds], dtype=str)[self.kind]

    @cached_property
    def error_ppm(self) -> Floats:
        """Measured less expected mass."""
        return (self.spectrum.masses[self.peak] / self.expected_da - 1) * 1e6

    @cached_property
    def explained(self) -> Bools:
        """For each peak of the spectrum, whether any piece fits it."""
        return np.bincount(self.peak, minlength=len(self.spectrum)) > 0

    def cuts(self, contig: int) -> tuple[Ints, Ints]:
        """The rows of a contig beside the cuts that made them: two for a piece, one for an ion."""
        held = np.array([self.termini.get(ion, "") for ion, _ in self.kinds], "U1")
        rows = np.flatnonzero(self.contig == contig)
        terminus = held[self.kind[rows]]
        starting, ending = rows[terminus != "N"], rows[terminus != "C"]
        return np.r_[starting, ending], np.r_[self.start[starting], self.end[ending]]

    def support(self, contig: int) -> Ints:
        """The matches that start or end at each cut of a contig, from before its first residue."""
        return np.bincount(self.cuts(contig)[1], minlength=len(self.contigs[contig].sequence) + 1)

    def to_table(self) -> pl.DataFrame:
        """The rows as a table. Contigs and residues are numbered from 1, both ends included."""
        import polars as pl

        heights = self.spectrum.intensities
        ions, forms = ([kind[part] for kind in self.kinds] for part in (0, 1))
        return pl.DataFrame(
            {
                "mass": self.spectrum.masses[self.peak],
                **({} if heights is None else {"intensity": heights[self.peak]}),
                "contig": self.contig + 1,
                "first": self.start + 1,
                "last": self.end,
                "ion": pl.Series(ions, dtype=pl.String).gather(self.kind),
                "form": pl.Series(forms, dtype=pl.String).gather(self.kind),
                "expected_mass": self.expected_da,
                "error_ppm": self.error_ppm,
            }
        )


def assign_peaks(
    spectrum: Spectrum, result: Reconstruction, settings: Settings | None = None
) -> Evidence:
    """Give each piece of the result its nearest peak, then each peak left its nearest pieces.

    The tolerance is the stated one, or else five times the estimated mass error. A peak that a
    plain piece explains is not also given to a changed form of another.

    In acid the forms are up to three deamidations and two oxidations. A ladder's ions may show
    hydrogen transfer, and those of a nucleic acid its adducts and losses; both may be one isotope
    off. The intact protein and internal ions are not matched, and a contig that may be reversed is
    matched as it is written.

    Give the `settings` that the result came from, unless they were the defaults.
    """
    if settings is None and (name := result.settings.get("cleavage", "uniform")) != "uniform":
        raise InputError(f"the result is of {name} cleavage: give the settings that it came from")
    if settings is None and (name := result.settings.get("polymer")):
        raise InputError(f"the result is of {name}: give the settings that it came from")
    settings = settings or Settings()
    masses, estimates = spectrum.masses, result.estimates
    tolerance = settings.tolerance or _tolerance(masses, estimates.get("mass_error_ppm"))
    offset_ppm = float(estimates.get("mass_offset_ppm") or 0.0)
    intact_da = estimates.get("intact_mass_da") or settings.intact_mass
    heaviest_da = masses.max(initial=0) + 1
    pieces = partial(predict, result, settings, heaviest_da=heaviest_da, intact_da=intact_da)
    corrected = masses / (1 + offset_ppm / 1e6)

    rows = _Matches()
    for some in pieces() if len(masses) else ():
        peak = nearest_index(corrected, some.mass_da)
        piece = np.flatnonzero(np.abs(corrected[peak] - some.mass_da) <= tolerance.at(some.mass_da))
        rows.add(some, piece, peak[piece])
    left = np.flatnonzero(np.bincount(np.hstack(rows.blocks)[0], minlength=len(masses)) == 0)
    for some in pieces() if len(left) else ():
        if len(order := np.argsort(some.mass_da)):
            piece = order[nearest_index(some.mass_da[order], corrected[left])]
            fits = np.abs(corrected[left] - some.mass_da[piece]) <= tolerance.at(corrected[left])
            rows.add(some, piece[fits], left[fits])

    polymer = settings.chemistry.polymer
    places = places_da(result, polymer, intact_da) if settings.ladders else []
    tied = zip(result.contigs, estimates.get("mass_after_contigs_da") or repeat(None), strict=False)
    table = np.hstack(rows.blocks)
    keep = _plainest(table[0], table[5], len(masses))
    peak, contig, start, end, kind, _ = table[:, keep]
    return Evidence(
        spectrum=spectrum,
        contigs=result.contigs,
        peak=peak,
        contig=contig,
        start=start,
        end=end,
        kind=kind,
        kinds=tuple(rows.kinds),
        expected_da=np.concatenate(rows.expected_da)[keep],
        tolerance=tolerance,
        offset_ppm=offset_ppm,
        places_da=tuple(places),
        reversible=tuple(one.offset_da is None and after is None for one, after in tied if places),
        termini={ion.name: ion.terminus for ion in settings.ladders},
        polymer=polymer,
    )


class _Matches:
    """Matches as they are found: blocks of peak, contig, start, end, kind and changes."""

    def __init__(self) -> None:
        self.blocks: list[Ints] = [np.zeros((6, 0), np.int32)]
        self.expected_da: list[Floats] = [np.zeros(0)]
        self.kinds: dict[tuple[str, str], int] = {}

    def add(self, some: Predicted, piece: Ints, peak: Ints) -> None:
        kind = self.kinds.setdefault((some.ion, some.form), len(self.kinds))
        if not len(piece):
            return
        columns = (peak, some.contig, some.start[piece], some.end[piece], kind, some.changes)
        self.blocks.append(np.array(np.broadcast_arrays(*columns), np.int32))
        self.expected_da.append(some.mass_da[piece])


def explained_by_chance(spectrum: Spectrum, result: Reconstruction, settings: Settings) -> int:
    """The peaks that the same contigs explain once the residues of each are shuffled."""
    rng, shuffled = np.random.default_rng(0), []
    for contig in result.contigs:
        protein = as_protein(contig, settings.chemistry.polymer)
        order = rng.permutation(len(protein))
        letters = "".join(protein.sequence[at] for at in order)
        shifts = tuple(protein.shifts[at] for at in order) if protein.shifts else ()
        decoy = replace(protein, sequence=letters, shifts=shifts)
        shuffled.append(replace(contig, sequence=letters, proforma=decoy.proforma))
    control = assign_peaks(spectrum, replace(result, contigs=tuple(shuffled)), settings)
    return int(control.explained.sum())


def _tolerance(masses: Floats, error_ppm: float | None) -> Tolerance:
    """From the estimated error, with room for the rounding of masses written to few decimals."""
    ppm = _DEFAULT_PPM if error_ppm is None else float(f"{_SIGMAS * round(error_ppm, 4):.2g}")
    return Tolerance(ppm=ppm, da=max(rounding_step(masses) / 2, FINEST_DA if ppm < 1 else 0.0))


def _plainest(peak: Ints, changes: Ints, peaks: int) -> Ints:
    """The rows that explain their peak with the fewest changes, in order of peak."""
    fewest = np.full(peaks, changes.max(initial=0), changes.dtype)
    np.minimum.at(fewest, peak, changes)
    rows = np.flatnonzero(changes == fewest[peak])
    return rows[np.argsort(peak[rows], kind="stable")]
