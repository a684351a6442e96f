"""The options that say how files are read, for every command that reads masses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from msrecon.cli.options import mass_type_option
from msrecon.errors import InputError
from msrecon.formats.reading import ReadOptions
from msrecon.progress import Progress, silent

if TYPE_CHECKING:
    from msrecon.formats.scan import Unusable
    from msrecon.inference.settings import Settings
    from msrecon.model.spectrum import Spectrum
    from msrecon.strings.multiset import Multiset

Command = Callable[..., Any]

_CONTENT = {
    "mass_type": mass_type_option,
    "deconvolve": click.option(
        "--deconvolve",
        is_flag=True,
        help="Turn raw m/z data into neutral masses. This needs the optional raw extra.",
    ),
    "precursors": click.option(
        "--precursors",
        is_flag=True,
        help="Read the precursor masses of the MS/MS scans, as one list.",
    ),
    **{
        f"{role}_column": click.option(
            f"--{role}-column", metavar="NAME|N", help=f"Name or number the column of {what}."
        )
        for role, what in {
            "mass": "a table that holds the masses or m/z values",
            "intensity": "intensities, or give none to ignore them",
            "charge": "charges, or give none to ignore them",
        }.items()
    },
}
_SCANS = {
    "scan": click.option(
        "--scan", metavar="ID", help="Read only the spectrum with this id or scan number."
    ),
    "merge_scans": click.option(
        "--merge-scans", is_flag=True, help="Merge the spectra of each file into one."
    ),
    "ms_level": click.option(
        "--ms-level",
        type=click.IntRange(min=1),
        metavar="N",
        help="Read the scans of this MS level. The default is 1, or 2 for a fragment ladder.",
    ),
}


@dataclass(frozen=True)
class Reader:
    """Reads files as the command line asks. `options` are arguments of `read_spectra`."""

    options: Mapping[str, Any]
    merge_scans: bool = False

    def read(
        self, file: str, settings: Settings, progress: Progress = silent, *, grouped: bool = False
    ) -> Iterator[Spectrum | Multiset | Unusable]:
        """The spectra of a file, or its multiset. The settings give the MS level and tolerance.

        A spectrum that cannot be used is given as such, and is left out of any pooling.
        """
        from msrecon.formats.read import read_run
        from msrecon.inference.grouping import group_by_precursor
        from msrecon.inference.pooling import merge_scans

        options = {"ms_level": 2 if settings.cleavage.is_ladder or grouped else 1, **self.options}
        items = read_run(file, progress, **options)
        if not (self.merge_scans or grouped):
            yield from items
            return
        faults: list[Unusable] = []
        spectra, tolerance = _spectra(items, faults, file), settings.tolerance
        if grouped:
            pooled = group_by_precursor(spectra, tolerance=tolerance)
        else:
            pooled = iter([merge_scans(spectra, tolerance=tolerance)])
        for spectrum in pooled:
            yield from faults
            faults.clear()
            yield spectrum
        yield from faults


def _spectra(items: Iterable[object], faults: list[Unusable], file: str) -> Iterator[Spectrum]:
    """The spectra among the items. The unusable ones go to `faults`."""
    from msrecon.formats.scan import Unusable
    from msrecon.model.spectrum import Spectrum

    for item in items:
        if isinstance(item, Unusable):
            faults.append(item)
        elif isinstance(item, Spectrum):
            yield item
        else:
            raise InputError("this is a multiset table, not a spectrum", file=file)


def reading_options(command: Command) -> Command:
    """All the options, passed to the command as one `Reader` called `reader`."""
    return _as_reader(command, _CONTENT | _SCANS)


def content_options(command: Command) -> Command:
    """The same, without the options that choose or pool scans."""
    return _as_reader(command, _CONTENT)


def _as_reader(command: Command, options: Mapping[str, Callable[[Command], Command]]) -> Command:
    @wraps(command)
    def with_reader(**arguments: Any) -> Any:
        given = {name: arguments.pop(name) for name in options}
        merge_scans = given.pop("merge_scans", False)
        given = {name: value for name, value in given.items() if value is not None}
        if merge_scans and "scan" in given:
            raise click.UsageError("give either --scan or --merge-scans")
        ReadOptions(**given)  # so that options which contradict each other are refused once
        return command(reader=Reader(given, merge_scans), **arguments)

    decorated: Command = with_reader
    for option in reversed(list(options.values())):
        decorated = option(decorated)
    return decorated
