"""Whole commands in a fresh process, beside importing what they cannot do without."""

import os
import sys
import tempfile
from pathlib import Path

import msrecon
from simulations.benchmarks.harness import Row, run_command

UBIQUITIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEGIPPDQQRLIFAGKQLEDGRTLSDYNIQKESTLHLVLRLRGG"
RNA = "AAACCGUUACCAUUACUGAG"
MSRECON = str(Path(sys.executable).with_name("msrecon"))


def compare(job: str, arguments: list[str], imports: str, *, within: float) -> Row:
    seconds, peak_mb = run_command([MSRECON, *arguments])
    return Row(
        job=job,
        peer=f'`python -c "import {imports}"`',
        seconds=seconds,
        peer_seconds=run_command([sys.executable, "-c", f"import {imports}"])[0],
        speedup=1 / within,
        peak_mb=peak_mb,
    )


def rna(simulate_s: float) -> Row:
    """The measured list of this sequence if MSRECON_MEASURED is set, and else a simulated one."""
    chemistry = msrecon.Chemistry(polymer=msrecon.load_polymer("rna"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "list.csv"
        if measured := os.environ.get("MSRECON_MEASURED"):
            path = Path(measured) / "rna" / "zhang_201.csv"
        else:
            how = {"p": 0.05, "seed": 1, "instrument": "oligo-tof", "chemistry": chemistry}
            msrecon.write_spectra(path, msrecon.simulate_spectrum(RNA, **how))
        [spectrum] = msrecon.read_spectra(path)
        seconds, peak_mb = run_command([MSRECON, "reconstruct", str(path), "--polymer", "rna"])
    result = msrecon.reconstruct(spectrum, msrecon.Settings(chemistry=chemistry))
    return Row(
        job=f"`reconstruct` on {len(spectrum):,} masses of an RNA of 20 nucleotides",
        peer="`simulate` on ubiquitin",
        agrees=[contig.sequence for contig in result.contigs] == [RNA],
        seconds=seconds,
        peer_seconds=simulate_s,
        speedup=1 / 2,
        peak_mb=peak_mb,
    )


def run() -> list[Row]:
    simulate = ["simulate", "--protein", UBIQUITIN, "--p", "0.1", "--seed", "1"]
    rows = [
        compare("`msrecon --help`", ["--help"], "click", within=3),
        compare(
            "`simulate` on ubiquitin, second run",
            simulate,
            "numpy, numba, pyteomics.mass",
            within=2,
        ),
    ]
    return [*rows, rna(rows[-1].seconds)]
