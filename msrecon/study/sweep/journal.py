"""The finished trials of a sweep, in an SQLite file that survives a kill or a full disk."""

from __future__ import annotations

import itertools
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from msrecon.errors import InputError

COLUMNS: dict[str, type] = {
    "trial": int,
    "protein": str,
    "length": int,
    "p": float,
    "molecules": float,
    "instrument": str,
    "mass_error_ppm": float,
    "cleavage": str,
    "method": str,
    "replicate": int,
    "seed": int,
    "exact": bool,
    "status": str,
    "false_claim": bool,
    "recall": float,
    "precision": float,
    "seconds": float,
    "failed_stage": str,
    "reason": str,
    "method_used": str,
    "peaks": int,
    "worker_deaths": int,
    "sequence": str,
    "grams": float,
}

_PAGE_ROWS = 20_000
_SQL_TYPES = {int: "INTEGER", bool: "INTEGER", float: "REAL", str: "TEXT"}
_NAMES = ", ".join(COLUMNS)


class Journal:
    """Rows by trial number. No method holds more than a page of them in memory."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def __len__(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM trials").fetchone()[0])

    def count_below(self, count: int) -> int:
        """How many of the numbers below `count` have a row."""
        query = "SELECT count(*) FROM trials WHERE trial < ?"
        return int(self._db.execute(query, (count,)).fetchone()[0])

    def renumber(
        self, mark: int, columns: Sequence[str], number: Callable[..., int | None], count: int
    ) -> None:
        """Give each row the `number` of its `columns`, or one from `count` up if it has none.

        It is one transaction, and goes by what the rows hold, so a kill at any point does no harm.
        `mark` stands for the numbering, and spares the work if the rows have it already.
        """
        if self._db.execute("PRAGMA user_version").fetchone()[0] == mark:
            return
        others = itertools.count(count)

        def negated(*row: Any) -> int:  # no two rows may share a number even for a moment
            return -1 - (next(others) if (found := number(*row)) is None else found)

        self._db.create_function("negated", len(columns), negated)
        with self._db:
            self._db.execute(f"UPDATE trials SET trial = negated({', '.join(columns)})")
            self._db.execute("UPDATE trials SET trial = -1 - trial")
            self._db.execute(f"PRAGMA user_version = {mark:d}")

    def add(self, rows: Iterable[Mapping[str, Any]]) -> None:
        """Store all these rows or none."""
        slots = ", ".join(f":{name}" for name in COLUMNS)
        with self._db:
            self._db.executemany(f"INSERT INTO trials ({_NAMES}) VALUES ({slots})", rows)

    def missing(self, count: int) -> Iterator[int]:
        """The numbers below `count` that have no row, in order."""
        query = "SELECT trial FROM trials WHERE trial >= ? AND trial < ?"
        for start in range(0, count, _PAGE_ROWS):
            stop = min(start + _PAGE_ROWS, count)
            stored = {number for (number,) in self._db.execute(query, (start, stop))}
            yield from (number for number in range(start, stop) if number not in stored)

    def pages(self) -> Iterator[list[tuple[Any, ...]]]:
        """Every row in order, with the values in the order of `COLUMNS`."""
        cursor = self._db.execute(f"SELECT {_NAMES} FROM trials ORDER BY trial")
        while page := cursor.fetchmany(_PAGE_ROWS):
            yield page


@contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    """Open or create a journal, and keep every other process out until the block ends.

    The operating system drops the lock if this process dies, so none is ever left behind.
    """
    columns = ", ".join(f"{name} {_SQL_TYPES[kind]}" for name, kind in COLUMNS.items())
    try:
        with closing(sqlite3.connect(path, timeout=0)) as db:
            db.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE;"
                f"CREATE TABLE IF NOT EXISTS trials ({columns}, PRIMARY KEY (trial)); COMMIT;"
            )
            if "grams" not in {name for _, name, *_ in db.execute("PRAGMA table_info(trials)")}:
                db.execute("ALTER TABLE trials ADD COLUMN grams REAL")  # release 0.1.0 had none
            yield Journal(db)
    except sqlite3.DatabaseError as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith("SQLITE_BUSY"):
            raise InputError("a sweep is running in this folder now", file=path.parent) from None
        if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
            raise InputError("it is damaged: delete it to run the trials anew", file=path) from None
        if isinstance(error, sqlite3.OperationalError):
            raise OSError(f"cannot write {path}: {error}") from error
        raise
