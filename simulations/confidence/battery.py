"""Hostile simulations, each drawn at random, and the calls that the routes make on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

import msrecon
from msrecon import Cleavage, Instrument, Settings, Spectrum
from msrecon.chemistry.masses import ISOTOPE_SPACING
from msrecon.inference.assembly.assemble import empty_draft
from msrecon.inference.assembly.judging.judge import judge
from msrecon.inference.assembly.search.strategy import search
from msrecon.inference.confidence.calls import Calls
from msrecon.inference.deadline import Deadline
from msrecon.inference.ladder.reportable import candidates
from msrecon.inference.ladder.residue_runs import call_runs
from msrecon.inference.ladder.selection import weigh_readings
from msrecon.model.satellites import SATELLITE_SHIFTS_DA
from msrecon.progress import silent

ORBITRAP = Instrument.preset("orbitrap")


@dataclass(frozen=True)
class Case:
    """A protein, its spectrum, and what the reconstruction is told."""

    protein: str
    spectrum: Spectrum
    settings: Settings


class Draw:
    """The random choices of one case."""

    def __init__(self, proteins: Sequence[str], seed: int) -> None:
        self.proteins, self.seed, self.rng = proteins, seed, np.random.default_rng(seed)

    def between(self, low: float, high: float) -> float:
        """Evenly in the logarithm."""
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def protein(self, shortest: int, longest: int) -> str:
        """A stretch of a real protein."""
        length = round(self.between(shortest, longest))
        whole = self.rng.choice([one for one in self.proteins if length <= len(one) < 3 * longest])
        return str(whole)[:length]

    def satellites(self, most: float) -> dict[str, float]:
        """A few that assembly knows, and one that it does not."""
        names = [*self.rng.choice(list(SATELLITE_SHIFTS_DA), 3, replace=False), "+14.01565"]
        return {str(name): self.between(most / 10, most) for name in names}

    def case(self, protein: str, *, told: str = "uniform", bare: bool = False, **how) -> Case:
        spectrum = msrecon.simulate_spectrum(protein, seed=self.seed, **how)
        spectrum = Spectrum(spectrum.masses) if bare else spectrum
        return Case(protein, spectrum, Settings(cleavage=told))


def lc_ms(draw: Draw, peaks: float) -> Instrument:
    best = draw.between(10, 18)
    return Instrument(
        error_ppm=draw.between(0.8, 3),
        offset_ppm=draw.rng.normal(0, 2),
        drift_ppm=draw.rng.normal(0, 0.4),
        error_tails=draw.rng.uniform(0, 0.2),
        mass_range_da=(350, 5000),
        intensity_scatter=draw.between(0.6, 1.8),
        region_scatter=draw.between(0.5, 1.6),
        length_response={k: np.exp(-3 * np.log(k / best) ** 2) for k in (3, 6, 9, 13, 18, 26, 45)},
        max_peaks=round(peaks),
        false_peaks=draw.between(0.2, 1),
        satellites=draw.satellites(0.2),
        repeats=draw.rng.choice([0, 0.3]),
    )


def acid(draw: Draw) -> Case:
    """An LC-MS run of a hydrolysate, from rich to barely readable, at times with a contaminant."""
    protein = draw.protein(50, 220)
    cleavage = replace(
        Cleavage.preset("acid"),
        site_scatter=draw.between(0.3, 1),
        deamidation=draw.rng.uniform(0.15, 0.8),
        foreign_peaks=0,
        contaminants=(150,) if draw.rng.random() < 0.3 else (),
        contaminant_ratio=draw.between(0.01, 0.1),
    )
    instrument = lc_ms(draw, len(protein) * draw.between(7, 40))
    return draw.case(
        protein, told="acid", bare=True, p=0.08, cleavage=cleavage, instrument=instrument
    )


def unstated_preferences(draw: Draw) -> Case:
    """A broad protease that the reconstruction is not told of."""
    protein = draw.protein(40, 160)
    cleavage = Cleavage.preset(draw.rng.choice(["pepsin", "proteinase-k", "elastase"]))
    instrument = lc_ms(draw, len(protein) * draw.between(6, 25))
    return draw.case(protein, p=0.25, cleavage=cleavage, instrument=instrument)


def digest(draw: Draw) -> Case:
    """One stated protease, whose pieces meet at few bonds."""
    name = draw.rng.choice(["trypsin", "lys-c", "lys-n", "glu-c", "asp-n", "elastase", "pepsin"])
    protein, instrument = draw.protein(30, 130), draw.rng.choice(["orbitrap", "tof", "perfect"])
    how = {"p": Cleavage.preset(name).usual_p(len(protein)), "instrument": instrument}
    molecules = round(draw.between(1e4, 1e10))
    return draw.case(protein, told=name, cleavage=name, molecules=molecules, **how)


def spliced(draw: Draw) -> Case:
    """Most masses are two stretches joined, or satellites. The shorter the chain, the more of all
    possible joins are there, and more again in the union of several runs."""
    cleavage = Cleavage(site_scatter=draw.between(0.3, 1.5), spliced_peaks=draw.between(3, 10))
    instrument = replace(
        lc_ms(draw, 20_000),
        max_peaks=np.inf,
        lost_share=draw.rng.uniform(0.1, 0.5),
        mass_range_da=(450, draw.between(2000, 3500)),
        false_peaks=draw.between(0.05, 0.5),
    )
    protein = draw.protein(16, 50)
    how = {"p": 0.2, "seed": draw.seed, "cleavage": cleavage, "instrument": instrument}
    runs = (
        msrecon.simulate_spectrum(protein, **how, scan=k) for k in range(draw.rng.integers(1, 5))
    )
    return Case(protein, Spectrum(np.concatenate([run.masses for run in runs])), Settings())


def unstated_modification(draw: Draw) -> Case:
    """Alkylated C, which weighs what C and G do, and one more shift on some residue."""
    letters = list(draw.protein(30, 120))
    letters[draw.rng.integers(len(letters))] = "C"
    shifts = [57.021464 * (letter == "C") for letter in letters]
    shifts[draw.rng.integers(len(letters))] += draw.rng.choice([0, 15.9949, 42.0106, 79.9663])
    protein = msrecon.Protein("".join(letters), tuple(shifts))
    spectrum = msrecon.simulate_spectrum(protein, p=0.2, seed=draw.seed, instrument=ORBITRAP)
    return Case(protein.sequence, spectrum, Settings())


def unreduced(draw: Draw) -> Case:
    """Disulfide bonds hold the pieces together, so most masses are two or three stretches."""
    letters, pairs = list(draw.protein(20, 50).replace("C", "S")), draw.rng.integers(1, 3)
    bonds = draw.rng.choice(len(letters), (pairs, 2), replace=False)
    for at in bonds.ravel():
        letters[at] = "C"
    protein = "".join(letters)
    sample = msrecon.Mixture([protein], disulfides=[f"{a + 1}-{b + 1}" for a, b in bonds])
    instrument = replace(ORBITRAP, max_peaks=round(draw.between(1500, 5000)))
    spectrum = msrecon.simulate_spectrum(sample, p=0.1, seed=draw.seed, instrument=instrument)
    chemistry = msrecon.Chemistry(fixed=["Disulfide"] * (draw.seed % 4 > 1))
    return Case(protein, spectrum, Settings(chemistry=chemistry))


def degraded(draw: Draw) -> Case:
    """Even cuts with one thing wrong: little sample, short pieces, poor masses or few peaks."""
    faults = (
        {"molecules": round(draw.between(30, 400))},
        {"instrument": replace(ORBITRAP, mass_range_da=(300, draw.between(750, 1500)))},
        {"instrument": replace(ORBITRAP, error_ppm=draw.between(6, 30))},
        {"instrument": replace(ORBITRAP, lost_share=draw.rng.uniform(0.55, 0.85))},
        {"instrument": replace(ORBITRAP, false_peaks=draw.between(0.2, 5))},
    )
    how = {"instrument": Instrument(error_ppm=2)} | faults[draw.rng.integers(len(faults))]
    return draw.case(draw.protein(25, 140), p=draw.between(0.1, 0.4), **how)


def overdigested(draw: Draw) -> Case:
    """The pieces are so short that few span any bond, and a chain can turn into another region."""
    name, instrument = draw.rng.choice(["uniform", "acid"]), draw.rng.choice(["orbitrap", "tof"])
    how = {"p": draw.rng.uniform(0.3, 0.65), "molecules": round(draw.between(1e5, 1e12))}
    return draw.case(draw.protein(30, 130), told=name, cleavage=name, instrument=instrument, **how)


def precise_acid(draw: Draw) -> Case:
    """Masses so precise that an unrelated peptide matches only by its formula, but then exactly."""
    how = {"p": draw.between(0.05, 0.5), "molecules": round(draw.between(1e4, 1e9))}
    instrument = Instrument(error_ppm=draw.between(0.001, 1))
    return draw.case(
        draw.protein(20, 90), told="acid", cleavage="acid", instrument=instrument, **how
    )


def clear(draw: Draw) -> Case:
    """Nothing is wrong, so that the map also knows what that looks like."""
    instrument = (
        ORBITRAP if draw.rng.random() < 0.5 else Instrument(error_ppm=draw.between(0.01, 2))
    )
    return draw.case(draw.protein(12, 200), p=draw.between(0.08, 0.4), instrument=instrument)


def low_complexity(draw: Draw) -> Case:
    """A tandem repeat or a region of a few kinds of residue, alone, at an end or within."""
    kinds = draw.rng.choice(list("GASPKLEQYDTR"), draw.rng.integers(2, 5), replace=False)
    unit = "".join(draw.rng.choice(kinds, draw.rng.choice([3, 5, 7, 40])))
    flank, sizes = draw.protein(50, 60), draw.rng.choice([0, 25], 2)
    protein = (
        flank[: sizes[0]] + (unit * 10)[: draw.rng.integers(15, 50)] + flank[25 : 25 + sizes[1]]
    )
    instrument = replace(ORBITRAP, mass_range_da=(300, draw.between(1200, 4000)))
    return draw.case(protein, p=0.2, instrument=instrument)


def ladder(draw: Draw) -> Case:
    """One scan or a few of an intact protein, from rich to sparse and cluttered."""
    protein, name = draw.protein(40, 140), draw.rng.choice(["cid", "etd", "ethcd"])
    cleavage = replace(
        Cleavage.preset(name),
        internal_ions=draw.between(0.1, 1.5),
        missing_bonds=draw.rng.uniform(0.05, 0.45),
    )
    instrument = replace(
        Instrument.preset("top-down"),
        error_ppm=draw.between(1, 10),
        lost_share=draw.rng.uniform(0.1, 0.6),
        false_peaks=draw.between(0.2, 2),
        satellites=draw.satellites(0.1),
    )
    how = {"p": 1 / len(protein), "seed": draw.seed, "instrument": instrument, "cleavage": cleavage}
    scans = range(draw.rng.choice([1, 1, 3]))
    spectrum = msrecon.merge_scans(msrecon.simulate_spectrum(protein, **how, scan=k) for k in scans)
    mass = msrecon.Protein(protein).mass if draw.rng.random() < 0.6 else None
    return Case(protein, spectrum, Settings(cleavage=name, intact_mass=mass))


def rich_ladder(draw: Draw) -> Case:
    """A small protein of which nearly every bond shows, in all or part of the mass range."""
    protein, name = draw.protein(12, 60), draw.rng.choice(["cid", "etd", "ethcd"])
    cleavage = replace(
        Cleavage.preset(name), internal_ions=draw.between(0.01, 0.3), missing_bonds=0
    )
    instrument = Instrument(
        error_ppm=draw.between(0.5, 4),
        lost_share=draw.between(0.01, 0.15),
        false_peaks=draw.between(0.01, 0.5),
        mass_range_da=(0, draw.rng.choice([1200, 10_000, 10_000])),
    )
    how = {"p": 1 / len(protein), "cleavage": cleavage, "instrument": instrument}
    return draw.case(protein, told=name, bare=draw.rng.random() < 0.5, **how)


def sparse_ladder(draw: Draw, error_ppm: float | None = None) -> Case:
    """One scan of an LC run: a few dozen or hundred masses, in runs, among losses and strays."""
    protein, name = draw.protein(50, 200), str(draw.rng.choice(["cid", "cid", "etd", "ethcd"]))
    cleavage = replace(
        Cleavage.preset(name),
        site_scatter=draw.between(0.4, 1),
        internal_ions=draw.between(0.1, 1.5),
        missing_bonds=draw.rng.uniform(0.02, 0.25),
        contaminants=(len(protein),) if draw.rng.random() < 0.25 else (),
        contaminant_ratio=draw.between(0.05, 0.3),
    )
    losses = ("water_loss", "ammonia_loss", str(draw.rng.choice(["isotope_up", "isotope_down"])))
    satellites = draw.satellites(0.05) | {loss: draw.between(0.05, 0.4) for loss in losses}
    # An ion that breaks again sheds its terminal residues, which lengthens a ladder falsely.
    residues = msrecon.Protein(protein).residue_masses()
    for shed in (residues[:1], residues[:2], residues[-1:], residues[-2:]):
        satellites[f"-{shed.sum():.5f}"] = draw.between(0.01, 0.1)
    best = draw.between(15, 60)
    instrument = Instrument(
        error_ppm=error_ppm or draw.between(0.5, 5),
        error_tails=draw.rng.uniform(0.1, 0.35),
        offset_ppm=draw.rng.normal(0, 5),
        drift_ppm=draw.rng.normal(0, 0.15),
        mass_range_da=(draw.between(200, 900), 50_000),
        lost_share=draw.rng.uniform(0.05, 0.3),
        intensity_scatter=draw.between(0.3, 0.8),
        region_scatter=draw.between(1, 3),
        length_response={k: np.exp(-(np.log(k / best) ** 2)) for k in (2, 5, 10, 20, 40, 80, 200)},
        max_peaks=round(len(protein) * draw.between(0.8, 4)),
        false_peaks=draw.between(0.2, 1.5),
        isotope_errors=draw.between(0.05, 0.4),
        satellites=satellites,
        repeats=draw.rng.uniform(0, 0.3),
    )
    how = {"p": 1 / len(protein), "cleavage": cleavage, "instrument": instrument}
    peaks = draw.case(protein, **how).spectrum
    mass = msrecon.Protein(protein).mass * (1 + instrument.offset_ppm / 1e6)
    mass += draw.rng.choice([0, 0, 0, -1, -1, 1]) * ISOTOPE_SPACING
    precursor_mass = mass if draw.rng.random() < 0.8 else None
    spectrum = Spectrum(peaks.masses, peaks.intensities, precursor_mass=precursor_mass)
    return Case(protein, spectrum, Settings(cleavage=name))


def sparse_ladder_at_10_ppm(draw: Draw) -> Case:
    """The same from a time-of-flight instrument."""
    return sparse_ladder(draw, error_ppm=10.0)


KINDS: dict[str, tuple[Callable[[Draw], Case], ...]] = {
    "assembly": (
        acid, spliced, degraded, low_complexity, acid, unstated_preferences, spliced,
        unstated_modification, clear, unreduced, overdigested, overdigested, precise_acid,
        digest, digest,
    ),
    "ladder": (
        ladder, sparse_ladder, sparse_ladder, rich_ladder, sparse_ladder, sparse_ladder,
        sparse_ladder_at_10_ppm,
    ),
}  # fmt: skip
CASES = {"assembly": 900, "ladder": 1400, "template": 450, "hydrolysis": 600}


def stretches(case: Case) -> list[tuple[str, Calls]]:
    """Every stretch that the route would give a confidence, before any is left out for it."""
    spectrum, settings = case.spectrum, case.settings
    if len(spectrum) < 10:
        return []
    if settings.ladders:
        posterior = weigh_readings(spectrum, settings, Deadline(), silent)
        runs = candidates(call_runs(posterior), posterior.best)
        return [("".join(call.residue.letter for call in run), calls) for run, calls in runs]
    draft, _ = empty_draft([spectrum], settings, Deadline())
    judgement = judge(draft, search(draft, silent))
    return [(draft.alphabet.text(one.letters), one.calls) for one in judgement.stretches]


def labelled_calls(proteins: Sequence[str], route: str, seed: int) -> pl.DataFrame:
    """A row for each residue called in one case: its features, and whether it is right."""
    kind = KINDS[route][seed % len(KINDS[route])]
    case = kind(Draw(proteins, seed))
    if not (found := stretches(case)):
        return pl.DataFrame()
    contigs = tuple(msrecon.Contig(text, (0.0,) * len(text)) for text, _ in found)
    result = msrecon.Reconstruction(status="partial", method="assemble", contigs=contigs)
    marks = msrecon.score(result, case.protein).marks
    tables = (
        pl.DataFrame(calls.features() | {"posterior": calls.ceiling, "right": right})
        for (_, calls), right in zip(found, marks, strict=True)
    )
    return pl.concat(tables).with_columns(seed=pl.lit(seed), kind=pl.lit(kind.__name__))
