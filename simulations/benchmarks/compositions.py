"""All compositions of a mass, beside pyopenms. The peer takes most of a minute at 1,500 Da."""

import re

import pyopenms

from msrecon.chemistry.decompose import decompose
from msrecon.chemistry.masses import WATER
from msrecon.chemistry.tolerance import Tolerance
from simulations.benchmarks.harness import Row, best_time, peak_mb


def peer_decomposer(tolerance_da: float) -> pyopenms.MassDecompositionAlgorithm:
    algorithm = pyopenms.MassDecompositionAlgorithm()
    parameters = algorithm.getParameters()
    parameters.setValue("tolerance", tolerance_da)
    parameters.setValue("residue_set", "Natural19WithoutI")
    algorithm.setParameters(parameters)
    return algorithm


def as_set(decompositions: list) -> set[frozenset]:
    words = (re.findall(r"([A-Z])(\d+)", one.toString()) for one in decompositions)
    return {frozenset((letter, int(count)) for letter, count in word) for word in words}


def compare(residue_mass: float, *, speedup: float, peer_repeats: int) -> Row:
    """Five ppm either way. Each side builds its table for the alphabet before the clock runs."""
    width = residue_mass * 5e-6
    peer, answers = peer_decomposer(width), []

    def ours():
        return decompose(residue_mass + WATER, Tolerance(da=width))

    peer_seconds = best_time(
        lambda: answers.append(peer.getDecompositions(residue_mass)), repeats=peer_repeats
    )
    found = {frozenset(composition.items()) for composition in ours()}
    return Row(
        job=f"All {len(found):,} compositions of residue mass {residue_mass} ± {width:.2g} Da",
        peer="pyopenms `MassDecompositionAlgorithm`",
        seconds=best_time(ours, repeats=20),
        peer_seconds=peer_seconds,
        speedup=speedup,
        peak_mb=peak_mb(ours),
        agrees=found == as_set(answers[0]),
    )


def run() -> list[Row]:
    return [
        compare(500.25, speedup=1, peer_repeats=20),
        compare(1000.5, speedup=1, peer_repeats=3),
        compare(1500.75, speedup=300, peer_repeats=1),
    ]
