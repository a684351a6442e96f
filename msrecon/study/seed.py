"""The seed of a run for which the user gave none."""

import secrets


def draw_seed() -> int:
    """A fresh seed, short enough to type."""
    return secrets.randbelow(10**9)
