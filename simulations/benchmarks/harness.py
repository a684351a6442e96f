"""How a benchmark is timed and how its result is stated."""

import math
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass

# A child inherits its parent's peak memory, so commands are started from a small process.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


@dataclass(frozen=True, kw_only=True)
class Row:
    """One job beside its peer.

    `speedup` is the target for peer's time / ours: 300 means "300 times faster" and 1 / 3 means
    "within 3 times". `agrees` is whether the answers passed the benchmark's own comparison.
    """

    job: str
    peer: str
    seconds: float
    peer_seconds: float
    speedup: float
    peak_mb: float
    agrees: bool = True

    @property
    def met(self) -> bool:
        return self.agrees and self.peer_seconds >= self.speedup * self.seconds


def best_time(
    job: Callable[[], object], *, repeats: int = 5, clock: Callable[[], float] = time.process_time
) -> float:
    """The least CPU time of some runs. The first of several absorbs any compiling."""
    best = math.inf
    for _ in range(repeats):
        start = clock()
        job()
        best = min(best, clock() - start)
    return best


def peak_mb(job: Callable[[], object]) -> float:
    """The most memory that one run allocates through Python, NumPy and numba."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def run_command(command: Sequence[str], *, repeats: int = 5) -> tuple[float, float]:
    """The least CPU time of a command in seconds, and that run's peak resident memory in MB."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *command]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # its idle threads would count as work
    runs = (subprocess.check_output(launch, env=env).split() for _ in range(repeats))
    return min((float(seconds), float(peak_kb) / 1e3) for seconds, peak_kb in runs)
