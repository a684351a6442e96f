"""The fork count ℓ and the running time of backtracking on random strings."""

import math
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from msrecon.figures.style import COLOURS, GREY, MARKERS, paper_figure, save_figure
from msrecon.strings import composition_multiset, count_forks, solve
from simulations.paper.sampling import AMINO_ACIDS, markdown, random_string

ALPHABETS = (2, 3, 4, 20)


@dataclass(frozen=True)
class Point:
    symbols: int
    length: int
    mean_forks: float
    most_forks: int
    seconds: float


def fork_bound(symbols: int, length: int) -> float:
    """The paper's bound on the mean of ℓ.

    From four symbols on it bounds the returns of a random walk, to which the first fork is added.
    """
    if symbols <= 3:
        growth = 1.9 * math.sqrt(length) if symbols == 2 else 0.84 * math.log(length)
        return growth + 0.84 * np.euler_gamma
    k, late = symbols, np.arange(symbols + 1, 10**6, dtype=float)
    early = sum(math.factorial(i) / k**i for i in range(2, k + 1))
    chances = k ** (k / 2) * np.exp(1 / (12 * late)) / (2 * np.pi * late) ** ((k - 1) / 2)
    return 1 + early + float(chances.sum())


def measure(symbols: int, length: int, samples: int, timed: int, seed: int) -> Point:
    """ℓ over `samples` strings, and the median time to reconstruct the first `timed` of them."""
    rng = np.random.default_rng([seed, symbols, length])
    strings = [random_string(rng, length, AMINO_ACIDS[:symbols]) for _ in range(samples)]
    forks, times = [count_forks(string) for string in strings], []
    for string in strings[:timed]:
        multiset, start = composition_multiset(string), time.process_time()
        found = solve(multiset, method="backtrack")
        times.append(time.process_time() - start)
        if min(string, string[::-1]) not in found:
            raise RuntimeError(f"backtracking missed {string}")
    return Point(symbols, length, float(np.mean(forks)), max(forks), float(np.median(times)))


def forks_table(points: list[Point]) -> str:
    rows = (
        (
            p.symbols,
            p.length,
            f"{fork_bound(p.symbols, p.length):.3f}",
            f"{p.mean_forks:.3f}",
            p.most_forks,
            1e3 * p.seconds,
        )
        for p in points
    )
    return markdown(("Symbols", "n", "Bound on mean ℓ", "Mean ℓ", "Largest ℓ", "Time (ms)"), rows)


def save_forks_figure(points: list[Point], path: Path) -> None:
    lengths = sorted({point.length for point in points})
    with paper_figure(7.0, 3.2) as figure:
        left, right = figure.subplots(1, 2)
        for symbols, colour, marker in zip(ALPHABETS, COLOURS, MARKERS, strict=False):
            own = [point for point in points if point.symbols == symbols]
            style = {"color": colour, "marker": marker, "label": f"{symbols} symbols"}
            left.loglog(lengths, [point.mean_forks for point in own], **style)
            left.loglog(lengths, [fork_bound(symbols, n) for n in lengths], "--", color=colour)
            right.loglog(lengths, [point.seconds for point in own], **style)
        slope = max(point.seconds for point in points) * 2 * (np.array(lengths) / lengths[-1]) ** 2
        right.loglog(lengths, slope, ":", color=GREY, label="slope of n²")
        left.set(xlabel="Length n", ylabel="Mean ℓ", title="Forks (dashed: the paper's bound)")
        right.set(xlabel="Length n", ylabel="Seconds", title="Backtracking, with the exact check")
        right.legend()
        save_figure(figure, path)
