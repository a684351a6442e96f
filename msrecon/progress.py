"""How long work tells its caller where it stands."""

from collections.abc import Callable

ANNOUNCE_COMPILING = "_MSRECON_ANNOUNCE_COMPILING"
"""Set in the environment by the command line, so that its worker processes inherit it."""

Progress = Callable[[str, float | None], None]
"""Called with what is under way and, where it is known, the share that is done."""


def silent(stage: str, share: float | None) -> None:
    """The `Progress` that shows nothing."""
