"""Choose the columns of a peak table, where several could be the mass, intensity or charge."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from msrecon.errors import InputError
from msrecon.formats.notices import quoted
from msrecon.formats.reading import MASS_TYPES, Column, MassType, ReadOptions
from msrecon.formats.tables import columns as names
from msrecon.formats.tables.layouts import statements
from msrecon.formats.tables.table import Table, is_gap, listed, unknown_header

_FLAGS = {"yes", "no", "true", "false", "y", "n", "0", "1"}
_WIDEST_ISOTOPE_STEP = 1.01  # in m/z, at charge 1


@dataclass
class Choice:
    """The column of each role, and what the header and the lines above it say of the masses.

    Attributes
    ----------
    mass_type
        None if the table leaves it open.
    is_assumed
        Whether the masses count as neutral only because nothing says otherwise.
    stated
        What the lines above the table state, as `statements` gives it.
    notes
        Each decision that the user should know of.
    """

    stated: dict[str, str]
    columns: dict[str, int] = field(default_factory=dict)
    mass_type: MassType | None = None
    is_assumed: bool = False
    notes: list[str] = field(default_factory=list)


def choose_columns(table: Table, reading: ReadOptions) -> Choice:
    """The user's choice comes first, then that of a program's layout, then the best name."""
    return _Chooser(table, reading).choose()


class _Chooser:
    def __init__(self, table: Table, reading: ReadOptions) -> None:
        self.table, self.reading = table, reading
        self.meanings, self.layout = names.meanings(table.names, table.preamble)
        self.keys = list(map(names.name_key, table.names))
        self.choice = Choice(statements(table.preamble))
        for column, key in enumerate(self.keys):  # "Monoisotopic" heads masses, or yes and no
            cells = (cell.lower() for cell in self._cells(column) if not is_gap(cell))
            if key in ("monoisotopic", "mono") and _FLAGS.issuperset(cells):
                self.meanings[column] = names.Meaning("monoisotopic", 0)

    def choose(self) -> Choice:
        columns, notes = self.choice.columns, self.choice.notes
        ranked = {one.role: self._ranked(one.role) for one in self.meanings.values()}
        ranked = {role: found for role, found in ranked.items() if role not in MASS_TYPES}
        ranked = {"mass": self._masses(has_charges=self._has_charges(ranked))} | ranked
        ranked.pop("average", None)
        given = {role: self._find(role, wanted) for role, wanted in self.reading.columns.items()}
        for role, found in (ranked | given).items():
            found = [c for c in found if role in given or [c] not in given.values()]
            columns |= {role: found[0]} if found else {}
        if "mass" not in columns:
            raise unknown_header(self.table.names, file=self.table.file)
        self._settle_type()
        self._drop_unused()
        for role in ("mass", "intensity", "charge"):
            if role in columns and role not in given:
                self._say_choice(role, [c for c in ranked[role] if c != columns[role]])
        if self._is(names.CALCULATED, columns["mass"]):
            notes.append(f"{self._name(columns['mass'])} holds calculated masses, not measured")
        if not self.table.has_header and len(self.keys) > len(columns) and not given:
            used = ", ".join(f"column {c + 1} as the {role}" for role, c in columns.items())
            notes.append(f"there is no header, so it is read with {used}; see --mass-column")
        return self.choice

    def _has_charges(self, ranked: dict[str, list[int]]) -> bool:
        found = any(map(self._is_filled, ranked.get("charge", ())))
        return found or self.reading.charge_column is not None

    def _ranked(self, role: str) -> list[int]:
        found = [column for column, one in self.meanings.items() if one.role == role]
        return sorted(found, key=lambda c: (not self._is_filled(c), self.meanings[c].rank))

    def _masses(self, *, has_charges: bool) -> list[int]:
        """The columns of masses and of m/z values, best first."""

        def order(column: int) -> tuple[int, ...]:
            kind, rank = self.meanings[column]
            gives_mass = kind != "mz" or has_charges
            is_observed = self._is(names.OBSERVED, column)
            return (
                self.reading.mass_type not in (None, kind),
                not self._is_filled(column),
                rank >= 0,
                self._is(names.CALCULATED, column),
                not gives_mass,
                self._is("prec", column),
                not (is_observed and kind != "mz"),
                (kind, rank) != ("neutral", 0),  # the monoisotopic mass, said to be such
                not is_observed,
                MASS_TYPES.index(kind),
                rank,
                len(self.keys[column]),
            )

        found = sorted((c for c, one in self.meanings.items() if one.role in MASS_TYPES), key=order)
        ions = [column for column in found if self.meanings[column].role == "mz"]
        is_open = ions and not self.reading.mass_type and self.meanings[found[0]].rank >= 0
        if is_open and has_charges and self._lacks(found[0], ions[0]):
            found.sort(key=lambda column: column != ions[0])
        return found

    def _lacks(self, masses: int, ions: int) -> bool:
        """Whether rows have an m/z but no mass, and are peaks of their own rather than isotopes."""
        rows = [
            (mass, _roughly(mz)) for mass, mz in zip(*map(self._cells, (masses, ions)), strict=True)
        ]
        pairs = pairwise([("", 0.0), *(row for row in rows if row[1])])
        steps = [mz - before for (_, before), (mass, mz) in pairs if is_gap(mass)]
        return 2 * sum(0 < step < _WIDEST_ISOTOPE_STEP for step in steps) < len(steps)

    def _find(self, role: str, wanted: Column) -> list[int]:
        column = names.named_column(wanted, self.table.names) if self.table.has_header else None
        column = names.position(wanted) if column is None else column
        if column is None and role != "mass" and str(wanted).lower() == "none":
            return []
        if column is None or column >= len(self.keys):
            have = listed(self.table.names) if self.table.has_header else f"1 to {len(self.keys)}"
            cause = f"--{role}-column: there is no column {wanted!r}; the columns are {have}"
            raise InputError(cause, file=self.table.file)
        if column in (self.choice.columns.get(other) for other in self.reading.columns):
            raise InputError(f"the column {wanted!r} is given twice", file=self.table.file)
        self.choice.columns[role] = column
        return [column]

    def _settle_type(self) -> None:
        choice, column = self.choice, self.choice.columns["mass"]
        role, rank = self.meanings.get(column, ("", 0))
        is_named = role in MASS_TYPES and (self.table.has_header or rank < 0)
        if role == "average":
            choice.stated["average"] = self.table.names[column]
        elif (role, rank) == ("neutral", 0):
            choice.stated.pop("average", None)
        # "Mass" is what many programs call any value on the horizontal axis.
        clues = ["mh", "mz"] * (not is_named or (role, rank) == ("neutral", 1))
        clues += ["mentions_neutral", "mentions_mh", "mentions_mz"] * (not is_named)
        if clue := next((clue for clue in clues if clue in choice.stated), None):
            role = clue.removeprefix("mentions_")
        elif not is_named and "charge" in choice.columns:
            role = "mz" if self.table.has_header or self.reading.charge_column else ""
        elif not is_named:
            role, choice.is_assumed = "neutral", True
        choice.mass_type = next((kind for kind in MASS_TYPES if kind == role), None)
        if self.reading.mass_type:
            return
        if clue and role != "neutral":
            shown = {"mh": "MH+", "mz": "m/z"}[role]
            choice.notes.append(f"the values are read as {shown}: {quoted(choice.stated[clue])}")
        elif self.table.has_header and not is_named and not clue:
            shown = "m/z" if role == "mz" else "neutral masses"
            choice.notes.append(f"{self._name(column)} is read as {shown}; see --mass-type")

    def _drop_unused(self) -> None:
        columns = self.choice.columns
        if (self.reading.mass_type or self.choice.mass_type) == "neutral":
            columns.pop("polarity", None)
            columns.pop("adduct", None)
            if columns.pop("charge", None) is not None and self.reading.charge_column:
                self.choice.notes.append("neutral masses need no charge; see --mass-type mz")
        if self.layout.one_list or self._is("prec", columns["mass"]):
            columns.pop("scan", None)

    def _say_choice(self, role: str, others: Sequence[int]) -> None:
        chosen = self.choice.columns[role]
        rivals = [column for column in others if self._is_filled(column)]
        if twins := [c for c in rivals if role == "mass" and self.keys[c] == self.keys[chosen]]:
            raise InputError(
                f"the columns {self._name(chosen)} and {self._name(twins[0])} mean the same; "
                f"choose one by its number, as in --mass-column {chosen + 1}",
                file=self.table.file,
            )
        alone = names.meaning_of(self.table.names[chosen])
        if role == "mass" and alone and alone.role != self.meanings[chosen].role:
            self.choice.notes.append(
                f"{self._name(chosen)} is read as m/z, as {self.layout.program} writes it; "
                "see --mass-type"
            )
        if rivals:
            self.choice.notes.append(
                f"the {role} is read from {self._name(chosen)}, not from "
                f"{listed([self.table.names[column] for column in rivals], 3)}; see --{role}-column"
            )

    def _is(self, words: str, column: int) -> bool:
        key = self.keys[column]
        if words != names.CALCULATED:  # "expected" begins like "experimental"
            key = re.sub(names.CALCULATED, "", key)
        return re.search(words, key) is not None

    def _name(self, column: int) -> str:
        return quoted(self.table.names[column])

    def _cells(self, column: int) -> list[str]:
        return [row[column].strip() if column < len(row) else "" for row in self.table.sample]

    def _is_filled(self, column: int) -> bool:
        return not all(map(is_gap, self._cells(column)))


def _roughly(cell: str) -> float:
    """A number with either decimal mark, or 0."""
    try:
        return float(unicodedata.normalize("NFKC", cell).replace(",", "."))
    except ValueError:
        return 0.0
