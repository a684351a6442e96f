"""Random strings, and the tables in which the studies report."""

from collections.abc import Iterable, Sequence

import numpy as np

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"


def random_string(rng: np.random.Generator, length: int, symbols: str) -> str:
    return "".join(rng.choice(list(symbols), length))


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table with thousands separated, and three significant digits for other numbers."""
    lines = [header, ["---"] * len(header), *([_cell(value) for value in row] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _cell(value: object) -> str:
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:.3g}" if isinstance(value, float) else str(value)
