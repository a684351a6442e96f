"""Hydrolysed RNA, simulated and measured, and the bases that are called from its ladders.

With four letters a stretch of five matches by chance, so a base counts as right only with its
modification and at its own place from either end.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

import msrecon
from msrecon import Chemistry, Instrument, Mixture, Protein, Settings, Spectrum
from msrecon.chemistry.protein import prefix_masses
from msrecon.inference.deadline import Deadline
from msrecon.inference.ladder.reportable import candidates, is_directed, sound_stretches
from msrecon.inference.ladder.residue_runs import Call, call_runs
from msrecon.inference.ladder.selection import weigh_readings
from msrecon.progress import silent
from simulations.confidence.battery import Draw

RNA = msrecon.load_polymer("rna")
SETTINGS = Settings(chemistry=Chemistry(polymer=RNA))
SHARES_KEPT = (1, 0.7, 0.5)

_END_GROUP_DA = 100.0  # a wrong one moves every base alike, by less than a third of one
_NAMES = {"D": "U[dihydrouridine]", "Psi": "U", "yW-abasic": "G[abasic]", "s2U": "U[thio]"}
_NAMES |= {"m22G": "G[dimethyl]", "Cm": "C[2'-O-methyl]", "Gm": "G[2'-O-methyl]"}


def random_rna(draw: Draw, length: int) -> list[str]:
    """Its nucleotides as they are written. Half are plain, and others as modified as a tRNA."""
    bases, share = draw.rng.choice(list(RNA.common), length), draw.rng.choice([0, 0, 0.05, 0.2])
    written = []
    for base in bases:
        tags = [f"[{one.name}]" for one in RNA.modifications if base in one.letters]
        tags += ["[methyl]"] * 4 + [f"[+{draw.between(20, 200):.4f}]"]
        written.append(base + (str(draw.rng.choice(tags)) if draw.rng.random() < share else ""))
    return written


def hydrolysate(draw: Draw) -> tuple[list[Protein], Spectrum]:
    """With isoforms or a labelled copy, and chains that lack one nucleotide, as syntheses leave."""
    written, rng = random_rna(draw, round(draw.between(12, 80))), draw.rng
    start = "[phosphate]-" * (rng.random() < 0.3)
    ends = ["", *rng.choice(["A", "CA", "C-[+531.1207]"], rng.choice([0, 0, 1, 1, 2]), False)]
    texts = [start + "".join(written) + end for end in ends]
    for at in rng.choice(len(written), 3, replace=False):
        texts.append(start + "".join(np.delete(written, at)))
    chains = list(dict.fromkeys(msrecon.parse_protein(text, polymer=RNA) for text in texts))
    ratio = [
        draw.between(*((0.3, 1) if k < len(ends) else (0.003, 0.05))) for k in range(len(chains))
    ]
    preset = Instrument.preset("oligo-tof")
    instrument = replace(
        preset,
        error_ppm=draw.between(0.5, 5),
        error_tails=rng.uniform(0, 0.3),
        offset_ppm=rng.normal(0, 4),
        mass_range_da=(draw.between(200, 900), 30_000),
        detection_floor=draw.between(3e-4, 1e-2),
        lost_share=draw.between(0.01, 0.45),
        false_peaks=draw.between(0.5, 4),
        isotope_errors=draw.between(0.005, 0.2),
        satellite_height=draw.between(0.08, 1),
        satellites={**preset.satellites, "-79.96633": draw.between(0.01, 0.2)},
    )
    spectrum = msrecon.simulate_spectrum(
        Mixture(chains, ratio=ratio),
        p=draw.between(0.2, 2) / len(written),
        seed=draw.seed,
        instrument=instrument,
        cleavage=msrecon.Cleavage(site_scatter=draw.between(0.1, 0.7)),
    )
    return chains[: len(ends)], Spectrum(spectrum.masses) if rng.random() < 0.1 else spectrum


def are_right(run: Sequence[Call], span_da: float, chains: Sequence[Protein]) -> list[bool]:
    """By the chain and, unless the run claims one, the direction that suits it best."""
    own_da = np.array([call.residue.mass_da for call in run])
    before_da = np.array([call.start_da for call in run])
    places = before_da, span_da - before_da - own_da
    found = []
    for chain in chains:
        bonds, residues = prefix_masses(chain) + chain.ends_da[0], chain.residue_masses()
        starts = np.r_[chain.ends_da[0], bonds[1:-1]]
        true_places = starts, bonds[-1] - starts - residues
        for way in (1,) if is_directed(run) else (1, -1):
            is_there = [
                np.abs(own[:, None] - true) < _END_GROUP_DA
                for own, true in zip(places, true_places[::way], strict=True)
            ]
            is_same = np.abs(own_da[:, None] - residues) < 0.01
            found.append(((is_there[0] | is_there[1]) & is_same).any(axis=1))
    return max(found, key=np.sum).tolist()


def labelled_bases(seed: int) -> pl.DataFrame:
    """A row for each base called in one case: its features, and whether it is right."""
    chains, spectrum = hydrolysate(Draw((), seed))
    if len(spectrum) < 10:
        return pl.DataFrame()
    posterior = weigh_readings(spectrum, SETTINGS, Deadline(), silent)
    tables = [
        pl.DataFrame(calls.features() | {"posterior": calls.ceiling}).with_columns(
            right=pl.Series(are_right(run, posterior.best.model.span_da, chains)),
            seed=seed,
            kind=pl.lit("rna"),
        )
        for run, calls in candidates(call_runs(posterior), posterior.best)
    ]
    return pl.concat(tables) if tables else pl.DataFrame()


def measured_lists(folder: Path) -> Iterator[tuple[str, Spectrum, list[Protein]]]:
    """Each list in the folder rna with its name, and the molecules that it is known to hold."""
    lines = (folder / "rna" / "truth.fasta").read_text().split()
    for header, text in zip(lines[::2], lines[1::2], strict=True):
        [spectrum] = msrecon.read_spectra(next((folder / "rna").glob(f"{header[1:]}.*")))
        text = re.sub(r"\[(.*?)\]", lambda tag: _NAMES.get(tag[1], f"{tag[1][-1]}[methyl]"), text)
        texts = [f"[phosphate]-{text}{end}" for end in ("", "A")] if "trna" in header else [text]
        yield header[1:], spectrum, [msrecon.parse_protein(one, polymer=RNA) for one in texts]


def measured_bases(folder: Path) -> Iterator[tuple[str, float, bool]]:
    """Those written for the lists, whole and thinned at random."""
    rng = np.random.default_rng(0)
    for _, spectrum, chains in measured_lists(folder):
        for share in SHARES_KEPT:
            thinned = spectrum.subset(rng.random(len(spectrum)) < share)
            posterior = weigh_readings(thinned, SETTINGS, Deadline(), silent)
            for run in sound_stretches(call_runs(posterior), posterior.best):
                marks = are_right(run, posterior.best.model.span_da, chains)
                yield from (("RNA", c.confidence, mark) for c, mark in zip(run, marks, strict=True))
