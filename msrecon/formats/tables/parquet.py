"""Tables in Parquet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import polars as pl

from msrecon import limits
from msrecon.errors import InputError, LimitError
from msrecon.formats.notices import first_line, quoted
from msrecon.formats.tables.table import Rows, is_report
from msrecon.formats.text import Source

_CELLS_PER_SLICE = 4_000_000
_SAMPLE_ROWS = 500


class ParquetTable:
    """A `Table` in Parquet. Messages give the number of a row as its line."""

    has_header = True
    preamble: Sequence[str] = ()

    def __init__(self, source: Source) -> None:
        self.file = source.name
        source.stream.seek(0)
        with self._reading():
            self._frame = pl.scan_parquet(source.stream)
            self.names: Sequence[str] = self._frame.collect_schema().names()
            self._height: int = self._frame.select(pl.len()).collect().item()
            first = self._frame.head(_SAMPLE_ROWS).collect().rows()
        self.sample: Sequence[Sequence[str]] = [
            ["" if cell is None else str(cell) for cell in row] for row in first
        ]
        self.notes: list[str] = []

    def has_more_rows(self, limit: int) -> bool:
        """Whether there are more rows than this, told without reading them."""
        return self._height > limit

    def rows(self, numbers: Sequence[int], labels: Sequence[int] = ()) -> Iterator[Rows]:
        """Read these columns as numbers, the masses or counts first, and those as text."""
        if self._height * len(numbers) > limits.MAX_MULTISET_CELLS:
            cause = f"it has more cells than the limit of {limits.MAX_MULTISET_CELLS:,}"
            raise LimitError(cause, file=self.file)
        step = _CELLS_PER_SLICE // len(numbers)
        has_gaps = is_report(self, len(numbers) + len(labels))
        for start in range(0, self._height, step):
            with self._reading():
                part = self._frame.select(pl.nth(*numbers, *labels)).slice(start, step).collect()
                columns = part.get_columns()
                values = [self._numbers(c, start, has_gaps) for c in columns[: len(numbers)]]
                texts = [c.cast(pl.String).fill_null("").to_list() for c in columns[len(numbers) :]]
            yield Rows(np.arange(part.height) + start + 1, np.column_stack(values), texts)

    def _numbers(
        self, column: pl.Series, start: int, has_gaps: bool
    ) -> np.typing.NDArray[np.float64]:
        if not (column.dtype.is_numeric() or column.dtype in (pl.String, pl.Null)):
            cause = f"the column {column.name!r} holds {column.dtype}, not numbers"
            raise InputError(cause, file=self.file)
        values = column.cast(pl.Float64, strict=False).to_numpy()
        bad = ~np.isfinite(values) & column.is_not_null().to_numpy()
        if has_gaps and column.dtype.is_float():  # NaN is then an empty cell
            bad = np.isinf(values)
        if bad.any():
            row = int(bad.argmax())
            cause = (
                f"in the column {column.name!r}, {quoted(str(column[row]))} is not a finite number"
            )
            raise InputError(cause, file=self.file, line=start + row + 1)
        return values

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            cause = f"the Parquet data is truncated or damaged ({first_line(error)})"
            raise InputError(cause, file=self.file) from None
