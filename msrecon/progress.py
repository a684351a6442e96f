"""How long work tells its caller where it stands."""

from collections.abc import Callable

Progress = Callable[[str, float | None], None]
"""Called with what is under way and, where it is known, the share that is done."""


def silent(stage: str, share: float | None) -> None:
    """The `Progress` that shows nothing."""
