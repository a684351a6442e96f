"""Results to stdout; warnings and progress to stderr."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from msrecon.cli.text.remedies import GIVEN_ONCE, with_flags
from msrecon.formats.json_values import plain
from msrecon.progress import Progress, silent

if TYPE_CHECKING:
    import rich.progress

_open_bars: list[rich.progress.Progress] = []


def emit(text: str, *, err: bool = False) -> None:
    """Print some lines. A progress bar makes way, and comes back at its next update."""
    for bar in _open_bars:
        bar.live.stop()
    click.echo(text, err=err)


def emit_json(value: Mapping[str, Any]) -> None:
    """Print one object on one line. A number that is not finite becomes null."""
    emit(json.dumps(plain(value), allow_nan=False))


def warn(text: str) -> None:
    """Tell the user something that is not a result."""
    emit(f"Warning: {text}", err=True)


def report_error(error: object) -> None:
    """Say why some input could not be used."""
    emit(f"Error: {with_flags(str(error), own_flags())}", err=True)


def own_flags() -> set[str]:
    """The flags of the subcommand that is running."""
    root = click.get_current_context().find_root()
    group, name = root.command, root.invoked_subcommand
    command = group.get_command(root, name) if isinstance(group, click.Group) and name else None
    return {flag for option in (command or group).params for flag in option.opts}


def flags_to_suggest() -> set[str]:
    """Those, less the ones that were given and leave nothing more to try."""
    context = click.get_current_context()
    given = {
        flag
        for option in context.command.params
        if context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
        for flag in option.opts
    }
    return own_flags().difference(*(group for group in GIVEN_ONCE if group & given))


def printing(*, files_follow: bool) -> AbstractContextManager[None]:
    """If files are still to be saved, a reader that has gone, such as head, stops nothing."""
    return suppress(BrokenPipeError) if files_follow else nullcontext()


def labelled(progress: Progress, label: str, overall: float | None = None) -> Progress:
    """The same display, with a label before each stage. An `overall` share replaces the stage's."""
    return lambda stage, share: progress(f"{label[-30:]}: {stage}", overall or share)


@contextmanager
def progress_display() -> Iterator[Progress]:
    """A bar with the time left, shown only on a terminal and erased at the end."""
    if not sys.stderr.isatty():
        yield silent
        return

    from rich import progress as parts
    from rich.console import Console

    bar = parts.Progress(
        parts.TextColumn("{task.description}", markup=False),
        parts.BarColumn(),
        parts.TaskProgressColumn(),
        parts.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )

    def show(stage: str, share: float | None) -> None:
        total = None if share is None else 1.0
        if bar.tasks and (bar.tasks[0].total != total or bar.tasks[0].completed > (share or 0)):
            bar.remove_task(bar.task_ids[0])
        if not bar.tasks:
            bar.add_task(stage, total=total)
        bar.update(bar.task_ids[0], description=stage, completed=share or 0.0)
        bar.start()

    _open_bars.append(bar)
    try:
        yield show
    finally:
        _open_bars.pop().live.stop()
