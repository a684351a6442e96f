"""A list that is kept on disk, for what a long run must hold until its end."""

from __future__ import annotations

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Generic, Self, TypeVar

Item = TypeVar("Item")

_IN_MEMORY_BYTES = 1 << 20


class Spool(AbstractContextManager["Spool[Item]"], Generic[Item]):
    """Items are appended first, and then read in order as often as need be.

    >>> with Spool() as spool:
    ...     spool.append({"mass": 1.5})
    ...     len(spool), list(spool)
    (1, [{'mass': 1.5}])
    """

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._count = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._file.close()

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Item]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))

    def append(self, item: Item) -> None:
        """Keep a copy of the item."""
        pickle.dump(item, self._file)
        self._count += 1
