"""Numbers with their nouns, for the terminal and the report."""

_PLURALS = {"mass": "masses", "spectrum": "spectra", "stretch": "stretches"}


def counted(count: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "peak"), counted(2000, "peak"), counted(2, "stretch")
    ('1 peak', '2,000 peaks', '2 stretches')
    """
    return f"{count:,} {noun if count == 1 else _PLURALS.get(noun, noun + 's')}"
