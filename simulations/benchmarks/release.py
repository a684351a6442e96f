"""Assembly beside release e039889, which is taken from the project's git history.

The rows for measured data need their files: set MSRECON_MEASURED to the folder.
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
from simulations.confidence.changes import is_wanted, mutated, trastuzumab
from simulations.sweep_study import ROOT

RELEASE = "e039889"

_TIMER = """
import sys, time, msrecon
settings = msrecon.Settings(cleavage=sys.argv[2])
msrecon.simulate("MQIFVKTLTGKTITLEVEPSDTIENVKAK", seed=1, instrument="tof", method="assemble")
spectra = list(msrecon.read_spectra(sys.argv[1]))
for _ in range(int(sys.argv[3])):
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
    repeats = 3 if speedup == 1 else 1  # the other jobs take the release half a minute
    command = [sys.executable, "-c", _TIMER, str(path), cleavage, str(repeats)]
    return Row(
        job=job,
        peer=f"release {RELEASE}",
        agrees=set(ours()) == {status},
        seconds=best_time(ours, repeats=repeats),
        peer_seconds=min(map(float, subprocess.check_output(command, env=env, cwd=folder).split())),
        speedup=speedup,
        peak_mb=peak_mb(lambda: msrecon.reconstruct(spectra[0], settings, method="assemble")),
    )


def digests(folder: Path, hydrolysate_s: float) -> Row:
    runs, chains, chemistry = trastuzumab(folder)
    rng = np.random.default_rng(1)
    planted = {name: mutated(rng, chain, 0.02) for name, chain in chains.items()}
    template = {name: text for name, (text, _) in planted.items()}
    settings = msrecon.Settings(cleavage="protease", chemistry=chemistry, template=template)
    right = sum(
        is_wanted(planted[one.template][1], one.position, one.expected, one.found)
        for one in msrecon.reconstruct(runs, settings).differences
    )
    return Row(
        job="Check two templates against ten digests of trastuzumab",
        peer=f"release {RELEASE} on the hydrolysate",
        agrees=right >= 0.75 * sum(len(wanted) for _, wanted in planted.values()),
        seconds=best_time(lambda: msrecon.reconstruct(runs, settings), repeats=1),
        peer_seconds=hydrolysate_s,
        speedup=1,
        peak_mb=peak_mb(lambda: msrecon.reconstruct(runs, settings)),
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
            job = "Assemble the measured hydrolysate"
            yield (read := beside_release(Path(name), job, [whole], "acid", 10, "partial"))
            draws = np.random.default_rng(1).random((3, len(whole)))
            few = [msrecon.Spectrum(whole.masses[draw < 0.07]) for draw in draws]
            job = "Give up on three samples of 7% of its masses"
            yield beside_release(Path(name), job, few, "acid", 10, "failed")
            yield digests(Path(folder), read.peer_seconds)
