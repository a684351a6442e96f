"""The compositions of a mass, in words."""

from collections.abc import Iterator
from itertools import starmap

from msrecon._arrays import Floats
from msrecon.chemistry.decompose import Count, Decomposition
from msrecon.chemistry.polymer import Polymer
from msrecon.chemistry.tolerance import Tolerance


def count_text(count: Count, mass: float, tolerance: Tolerance, polymer: Polymer) -> str:
    """How many compositions fit, and which symbols stand for two monomers or what to try."""
    fits = "composition fits" if count.value == 1 else "compositions fit"
    alike = "".join(f" {read} stands for {symbol} too." for symbol, read in polymer.read_as)
    advice = "\nTry a wider --tolerance, and check that the mass is neutral and monoisotopic."
    return f"{count} {fits} {mass:.10g} Da within {tolerance}.{alike if count.value else advice}"


def composition_lines(found: Decomposition, errors_ppm: Floats) -> Iterator[str]:
    """A table, after an empty line."""
    yield f"\n{'mass (Da)':>12}  {'error (ppm)':>11}  composition"
    errors = errors_ppm.tolist()
    for composition, expected, error in zip(found, found.masses.tolist(), errors, strict=True):
        words = " ".join(starmap(_word, composition.items()))
        yield f"{expected:12.5f}  {error:+11.2f}  {words}"


def _word(symbol: str, count: int) -> str:
    """A colon parts a digit from its count."""
    if symbol.isdigit():
        return f"{symbol}:{count}"
    return f"{symbol}{count}" if count > 1 else symbol
