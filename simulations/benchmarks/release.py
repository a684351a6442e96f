"""Assembly beside release e039889, which is taken from the project's git history.

The rows for the measured hydrolysate need its file: set MSRECON_MEASURED to the folder.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import msrecon
from simulations.benchmarks.assembly import protein, spectrum
from simulations.benchmarks.harness import Row, best_time, peak_mb
from simulations.sweep_study import ROOT

RELEASE = "e039889"

_TIMER = """
import sys, time, msrecon
settings = msrecon.Settings(cleavage=sys.argv[2])
msrecon.simulate("MQIFVKTLTGKTITLEVEPSDTIENVKAK", seed=1, instrument="tof", method="assemble")
spectra = list(msrecon.read_spectra(sys.argv[1]))
start = time.process_time()
for one in spectra:
    msrecon.reconstruct(one, settings, method="assemble")
print(time.process_time() - start)
"""


def beside_release(
    folder: Path,
    job: str,
    spectra: list[msrecon.Spectrum],
    cleavage: str,
    speedup: float,
    status: str,
) -> Row:
    """Both read the same spectra, and ours must all have this status."""
    path, settings = folder / "spectra.parquet", msrecon.Settings(cleavage=cleavage)
    msrecon.write_spectra(
        path, [msrecon.Spectrum(s.masses, s.intensities, id=str(k)) for k, s in enumerate(spectra)]
    )

    def ours() -> list[str]:
        return [msrecon.reconstruct(one, settings, method="assemble").status for one in spectra]

    env = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", _TIMER, str(path), cleavage]
    return Row(
        job=job,
        peer=f"release {RELEASE}",
        agrees=set(ours()) == {status},
        seconds=best_time(ours, repeats=1),
        peer_seconds=float(subprocess.check_output(command, env=env, cwd=folder)),
        speedup=speedup,
        peak_mb=peak_mb(lambda: msrecon.reconstruct(spectra[0], settings, method="assemble")),
    )


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        archive = subprocess.check_output(["git", "archive", RELEASE, "msrecon"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(name, filter="data")
        clean = [spectrum(protein(length), error_ppm=1) for length in range(100, 501, 50)]
        yield beside_release(
            Path(name),
            "Assemble 9 proteins of 100 to 500 residues, 1 ppm",
            clean,
            "uniform",
            1,
            "unique",
        )
        if folder := os.environ.get("MSRECON_MEASURED"):
            [whole] = msrecon.read_spectra(Path(folder) / "myoglobin_acid_hydrolysate.txt")
            yield beside_release(
                Path(name), "Assemble the measured hydrolysate", [whole], "acid", 10, "partial"
            )
            few = msrecon.Spectrum(whole.masses[np.random.default_rng(1).random(len(whole)) < 0.1])
            yield beside_release(
                Path(name), "Give up on a tenth of its masses", [few], "acid", 10, "failed"
            )
