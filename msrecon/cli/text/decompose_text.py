"""The compositions of a mass, in words."""

from collections.abc import Iterator
from itertools import starmap

from msrecon._arrays import Floats
from msrecon.chemistry.decompose import Count, Decomposition
from msrecon.chemistry.polymer import Polymer
from msrecon.chemistry.tolerance import Tolerance


def count_text(count: Count, mass: float, tolerance: Tolerance, polymer: Polymer) -> str:
    """How many compositions fit, and which symbols stand for two monomers."""
    fits = "composition fits" if count.value == 1 else "compositions fit"
    alike = "".join(f" {read} stands for {symbol} too." for symbol, read in polymer.read_as)
    return f"{count} {fits} {mass:.10g} Da within {tolerance}.{alike}"


def composition_lines(found: Decomposition, errors_ppm: Floats) -> Iterator[str]:
    """A table, after an empty line."""
    yield f"\n{'mass (Da)':>12}  {'ppm':>8}  composition"
    errors = errors_ppm.tolist()
    for composition, expected, error in zip(found, found.masses.tolist(), errors, strict=True):
        words = " ".join(starmap(_word, composition.items()))
        yield f"{expected:12.5f}  {error:+8.2f}  {words}"


def _word(symbol: str, count: int) -> str:
    """A colon parts a digit from its count."""
    if symbol.isdigit():
        return f"{symbol}:{count}"
    return f"{symbol}{count}" if count > 1 else symbol
