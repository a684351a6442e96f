"""Results to stdout; warnings and progress to stderr."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import click

from msrecon.progress import Progress, silent


def emit_json(value: Mapping[str, Any]) -> None:
    """Print one object on one line. A number that is not finite becomes null."""
    click.echo(json.dumps(_plain(value), allow_nan=False))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value


def warn(text: str) -> None:
    """Tell the user something that is not a result."""
    print(f"Warning: {text}", file=sys.stderr)


def report_error(error: object) -> None:
    """Say why some input could not be used."""
    print(f"Error: {error}", file=sys.stderr)


@contextmanager
def progress_display() -> Iterator[Progress]:
    """A bar with the time left, shown only on a terminal and erased at the end.

    Print results after the block, not inside it.
    """
    if not sys.stderr.isatty():
        yield silent
        return

    from rich import progress as bars
    from rich.console import Console

    display = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )

    def show(stage: str, share: float | None) -> None:
        total = None if share is None else 1.0
        if display.tasks and display.tasks[0].total != total:
            display.remove_task(display.task_ids[0])
        if not display.tasks:
            display.add_task(stage, total=total)
        display.update(display.task_ids[0], description=stage, completed=share or 0.0)

    with display:
        yield show
