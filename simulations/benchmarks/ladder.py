"""Single top-down scans beside release e039889, and beside OpenMS Tagger if pyopenms is installed.

The rows for measured scans need their files: set MSRECON_MEASURED to the folder.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import msrecon
from msrecon.inference.confidence.calls import SHORTEST_STRETCH
from simulations.benchmarks.assembly import protein
from simulations.benchmarks.harness import Row, best_time, peak_mb
from simulations.benchmarks.release import RELEASE
from simulations.confidence.measured import single_scans
from simulations.sweep_study import ROOT

_TIMER = """
import sys, time, msrecon
settings = msrecon.Settings(cleavage=sys.argv[2])
scans = list(msrecon.read_spectra(sys.argv[1]))
msrecon.reconstruct(scans[0], settings)
start = time.process_time()
results = [msrecon.reconstruct(scan, settings) for scan in scans]
seconds = time.process_time() - start
print(seconds, sum(msrecon.score(*pair).correct for pair in zip(results, sys.argv[3:])))
"""

Cases = list[tuple[msrecon.Spectrum, str]]


def simulated_cases() -> Cases:
    how = {"seed": 1, "instrument": "top-down", "cleavage": "ethcd"}
    proteins = map(protein, range(80, 181, 20))
    return [(msrecon.simulate_spectrum(one, p=1 / len(one), **how), one) for one in proteins]


def tagger_s(scans: list[msrecon.Spectrum]) -> float:
    """It lists every tag of five residues within 10 ppm, with no score and no place."""
    os.environ["OMP_NUM_THREADS"] = "1"  # its idle threads would count as work
    import pyopenms

    tagger = pyopenms.Tagger(SHORTEST_STRETCH, 10.0, SHORTEST_STRETCH, 1, 1, [], [], True)
    return best_time(lambda: [tagger.getTag(scan.masses.tolist()) for scan in scans])


def rows(release: Path, job: str, cases: Cases, cleavage: str) -> Iterator[Row]:
    """The time of one scan. As many residues must be right as with the release."""
    scans, truths = [scan for scan, _ in cases], [truth for _, truth in cases]
    path, settings = release / "scans.parquet", msrecon.Settings(cleavage=cleavage)
    msrecon.write_spectra(path, scans)
    env = os.environ | {"PYTHONPATH": str(release), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", _TIMER, str(path), cleavage, *truths]
    old_s, old_right = map(float, subprocess.check_output(command, env=env, cwd=release).split())

    def ours() -> list[msrecon.Reconstruction]:
        return [msrecon.reconstruct(scan, settings) for scan in scans]

    right = sum(msrecon.score(*pair).correct for pair in zip(ours(), truths, strict=True))
    common = {
        "job": f"{job}, {sum(map(len, scans)) // len(scans)} peaks",
        "agrees": right >= old_right,
        "seconds": best_time(ours, repeats=3) / len(scans),
        "peak_mb": peak_mb(lambda: msrecon.reconstruct(max(scans, key=len), settings)),
    }
    yield Row(peer=f"release {RELEASE}", peer_seconds=old_s / len(scans), speedup=10, **common)
    if find_spec("pyopenms"):
        peer_s = tagger_s(scans) / len(scans)
        yield Row(peer="OpenMS `Tagger`", peer_seconds=peer_s, speedup=1 / 10, **common)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        archive = subprocess.check_output(["git", "archive", RELEASE, "msrecon"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(name, filter="data")
        yield from rows(Path(name), "Read a simulated EThcD scan", simulated_cases(), "ethcd")
        if folder := os.environ.get("MSRECON_MEASURED"):
            measured = Path(folder)
            cases = [case[1:] for case in single_scans(measured) if case[0] == "ecoli_cid"]
            yield from rows(Path(name), "Read a measured CID scan", cases, "cid")
            scans = msrecon.read_spectra(measured / "myoglobin_top_down.mzML.gz", mass_type="mh")
            truths = {
                one.name: one.sequence for one in msrecon.read_fasta(measured / "truth.fasta")
            }
            cases = [(scan, truths["myoglobin"]) for scan in sorted(scans, key=len)[-8:]]
            yield from rows(Path(name), "Read a rich measured scan", cases, "ethcd")
