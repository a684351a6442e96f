"""How results show in a notebook. Every value is escaped, as it may be a user's text."""

from collections.abc import Mapping
from html import escape

_CELL = 'style="text-align: left; overflow-wrap: anywhere"'


def card(title: str, facts: Mapping[str, object]) -> str:
    """A heading over a table of labelled values, less those that are empty."""
    rows = "".join(
        f"<tr><th {_CELL}>{escape(label)}</th><td {_CELL}>{escape(str(value))}</td></tr>"
        for label, value in facts.items()
        if value not in (None, "")
    )
    return f"<p><strong>{escape(title)}</strong></p><table>{rows}</table>"


def clipped(sequence: str, most: int = 30) -> str:
    """A long sequence without its middle.

    >>> clipped("MQIFVKTLTGKTITLEVEPS", 10)
    'MQIFV...EVEPS'
    """
    return (
        sequence if len(sequence) <= most else f"{sequence[: most // 2]}...{sequence[-most // 2 :]}"
    )
