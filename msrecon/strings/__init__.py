"""Strings and their composition multisets, over any alphabet. No masses.

After Acharya, Das, Milenkovic, Orlitsky and Pan, "String Reconstruction from Substring
Compositions", SIAM J. Discrete Math 29:1340, 2015, doi 10.1137/140962486. Each name is imported on
first use, so that only the solvers load the compiler.
"""

from typing import TYPE_CHECKING

from msrecon._lazy import lazy_names

if TYPE_CHECKING:
    from msrecon.strings.bounds import Bounds, length_guarantees_uniqueness, set_size_bounds
    from msrecon.strings.confusion import count_forks, equicomposable
    from msrecon.strings.interleaving import (
        confusable_pair,
        interleave,
        interleaving_factors,
        large_confusable_set,
    )
    from msrecon.strings.mirror import mirror_pairs
    from msrecon.strings.multiset import Multiset, composition_multiset
    from msrecon.strings.polynomial import Polynomial, generating_polynomial, multiset_polynomial
    from msrecon.strings.solver import solve
    from msrecon.strings.turnpike import from_turnpike, to_turnpike

__all__ = [
    "Bounds",
    "Multiset",
    "Polynomial",
    "composition_multiset",
    "confusable_pair",
    "count_forks",
    "equicomposable",
    "from_turnpike",
    "generating_polynomial",
    "interleave",
    "interleaving_factors",
    "large_confusable_set",
    "length_guarantees_uniqueness",
    "mirror_pairs",
    "multiset_polynomial",
    "set_size_bounds",
    "solve",
    "to_turnpike",
]

__getattr__ = lazy_names(
    __name__,
    {
        "bounds": "Bounds length_guarantees_uniqueness set_size_bounds",
        "confusion": "count_forks equicomposable",
        "interleaving": ("confusable_pair interleave interleaving_factors large_confusable_set"),
        "mirror": "mirror_pairs",
        "multiset": "Multiset composition_multiset",
        "polynomial": "Polynomial generating_polynomial multiset_polynomial",
        "solver": "solve",
        "turnpike": "from_turnpike to_turnpike",
    },
)


def __dir__() -> list[str]:
    return __all__
