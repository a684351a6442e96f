"""Whole commands in a fresh process, beside importing what they cannot do without."""

import sys
from pathlib import Path

from simulations.benchmarks.harness import Row, run_command

UBIQUITIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEGIPPDQQRLIFAGKQLEDGRTLSDYNIQKESTLHLVLRLRGG"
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


def run() -> list[Row]:
    simulate = ["simulate", "--protein", UBIQUITIN, "--p", "0.1", "--seed", "1"]
    return [
        compare("`msrecon --help`", ["--help"], "click", within=3),
        compare(
            "`simulate` on ubiquitin, second run",
            simulate,
            "numpy, numba, pyteomics.mass",
            within=2,
        ),
    ]
