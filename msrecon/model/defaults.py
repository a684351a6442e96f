"""Default presets that can be told from the same names when a user states them."""


class Unstated(str):
    """A preset's name that gives way to a laboratory's own model."""

    __slots__ = ()


PERFECT = Unstated("perfect")
UNIFORM = Unstated("uniform")
