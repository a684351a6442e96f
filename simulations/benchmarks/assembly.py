"""Assembly beside merely parsing its input, and its growth with the number of peaks."""

import tempfile
from pathlib import Path

import numpy as np
from pyteomics import mgf

import msrecon
from msrecon.chemistry.frequencies import RESIDUE_FREQUENCIES
from simulations.benchmarks.harness import Row, best_time, peak_mb

LINEAR_WITHIN = 1.5
"""Growth counts as linear if the cost of a peak rises by no more than this."""


def protein(length: int) -> str:
    """Random, with the residues as frequent as in real proteins."""
    letters, shares = zip(*RESIDUE_FREQUENCIES.items(), strict=True)
    return "".join(np.random.default_rng(length).choice(letters, length, p=shares))


def spectrum(sequence: str, error_ppm: float) -> msrecon.Spectrum:
    instrument = msrecon.Instrument(error_ppm=error_ppm)
    return msrecon.simulate_spectrum(sequence, p=0.1, seed=1, instrument=instrument)


def assemble(peaks: msrecon.Spectrum) -> msrecon.Reconstruction:
    return msrecon.reconstruct(peaks, method="assemble")


def is_exact(peaks: msrecon.Spectrum, sequence: str) -> bool:
    result = assemble(peaks)
    return result.status == "unique" and msrecon.score(result, sequence).exact


def beside_parsing() -> Row:
    proteins = [protein(length) for length in range(200, 501, 25)]
    spectra = [spectrum(sequence, error_ppm=1) for sequence in proteins]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "peaks.mgf"
        msrecon.write_spectra(path, spectra)
        parsing_s = best_time(lambda: list(mgf.read(str(path), use_index=False)), repeats=2)
    return Row(
        job=f"Assemble {len(spectra)} proteins of 200 to 500 residues, p = 0.1, 1 ppm",
        peer="pyteomics parsing the same peaks from MGF",
        agrees=all(map(is_exact, spectra, proteins)),
        seconds=best_time(lambda: list(map(assemble, spectra)), repeats=2),
        peer_seconds=parsing_s,
        speedup=1 / 3,
        peak_mb=peak_mb(lambda: assemble(spectra[-1])),
    )


def growth() -> Row:
    short, long = (spectrum(protein(length), error_ppm=0) for length in (300, 3000))
    more = len(long) / len(short)
    short_mb, long_mb = peak_mb(lambda: assemble(short)), peak_mb(lambda: assemble(long))
    return Row(
        job=f"Assemble 3,000 residues, {len(long):,} exact masses",
        peer=f"300 residues: {len(short):,} masses, {short_mb:.0f} MB",
        agrees=is_exact(short, protein(300)) and is_exact(long, protein(3000)),
        seconds=best_time(lambda: assemble(long), repeats=2),
        peer_seconds=best_time(lambda: assemble(short), repeats=3),
        speedup=1 / (LINEAR_WITHIN * more),
        peak_mb=long_mb,
    )


def crowded() -> Row:
    short, long = (
        msrecon.simulate_spectrum(protein(length), p=0.1, seed=1, instrument="orbitrap")
        for length in (300, 3000)
    )
    found = msrecon.score(assemble(long), protein(3000))
    return Row(
        job=f"Assemble 3,000 residues on `orbitrap`, of which {found.recall:.0%} are read",
        peer="300 residues, read whole",
        agrees=is_exact(short, protein(300)) and found.precision > 0.9,
        seconds=best_time(lambda: assemble(long), repeats=1),
        peer_seconds=best_time(lambda: assemble(short), repeats=3),
        speedup=1 / 30,
        peak_mb=peak_mb(lambda: assemble(long)),
    )


def run() -> list[Row]:
    return [beside_parsing(), growth(), crowded()]
