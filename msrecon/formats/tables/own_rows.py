"""Tell a table's rows from those of other sections and of the tables nested in it."""

from __future__ import annotations

from collections.abc import Sequence

from msrecon.formats.numbers import looks_numeric
from msrecon.formats.tables.cells import indent
from msrecon.formats.tables.columns import name_key
from msrecon.formats.tables.header import Header


class OwnRows:
    """A filter for the rows under a header, in their order. `notes` says what it passed over."""

    def __init__(self, header: Header) -> None:
        self.notes: set[str] = set()
        self._section, self._indent = header.section, indent(header.names)
        self._keys = _keys(header.names)
        self._nested_indent = 0

    @property
    def takes_all(self) -> bool:
        """Whether any row of numbers that comes next is the table's own."""
        return not (self._section or self._nested_indent)

    def takes(self, cells: Sequence[str]) -> bool:
        """Whether the next row is the table's own."""
        if self._section:
            return cells[0].strip() == self._section
        if self._nested_indent and indent(cells) >= self._nested_indent:
            return False
        self._nested_indent = 0
        if any(map(looks_numeric, cells)):
            return True
        keys = _keys(cells)
        if keys and keys == self._keys:
            self.notes.add("the header stands more than once; all rows are read as one table")
            return False
        if len(keys) > 1 and indent(cells) > self._indent:
            self._nested_indent = indent(cells)
            self.notes.add("the tables that are nested under its rows are passed over")
        return not self._nested_indent


def _keys(names: Sequence[str]) -> list[str]:
    return [key for key in map(name_key, names) if key]
