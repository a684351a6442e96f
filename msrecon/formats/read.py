"""Read spectra and multisets from a file of any format."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from msrecon.errors import InputError, MissingExtraError
from msrecon.formats.atomic import FilePath
from msrecon.formats.detect import detect_format
from msrecon.formats.neutral import to_spectrum
from msrecon.formats.notices import notify
from msrecon.formats.reading import Column, MassType, ReadOptions
from msrecon.formats.scan import Scan, Unusable
from msrecon.formats.stored import read_past_faults, read_stored, usable
from msrecon.formats.text import open_source
from msrecon.limits import MAX_LEADING_FAULTS
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent

if TYPE_CHECKING:
    from msrecon.strings.multiset import Multiset


def read_spectra(
    path: FilePath,
    *,
    mass_type: MassType | None = None,
    scan: str | int | None = None,
    ms_level: int = 1,
    deconvolve: bool = False,
    precursors: bool = False,
    mass_column: Column | None = None,
    intensity_column: Column | None = None,
    charge_column: Column | None = None,
) -> Iterator[Spectrum]:
    """Read the spectra of a file as neutral monoisotopic masses, one at a time.

    Parameters
    ----------
    path
        A peak table or a file of spectra, gzipped or not; ``-`` is standard input.
    mass_type
        What the stored values are: ``neutral``, ``mh`` or ``mz``. By default the file decides.
    scan
        The id or the scan number of the one spectrum to read.
    ms_level
        The MS level to read. A file that has none of it is read at its lowest level.
    deconvolve
        Turn raw m/z data into masses. Needs the ``raw`` extra.
    precursors
        Give one spectrum, which holds the precursors of the file's MS/MS scans.
    mass_column, intensity_column, charge_column
        A table's column, by name or by its number from 1, in place of the one that would be
        chosen. ``"none"`` reads no intensities, or no charges.

    Raises
    ------
    InputError
        If the file is damaged, ambiguous, past a limit or without peaks. Spectra that come before
        the fault have been given out by then.

    Warns
    -----
    InputWarning
        If a rule decided something that the file left open, or spectra were passed over.
    """
    for item in read_input(
        path,
        mass_type=mass_type,
        scan=scan,
        ms_level=ms_level,
        deconvolve=deconvolve,
        precursors=precursors,
        mass_column=mass_column,
        intensity_column=intensity_column,
        charge_column=charge_column,
    ):
        if not isinstance(item, Spectrum):
            raise InputError("this is a multiset table, not a spectrum", file=path)
        yield item


def read_multiset(path: FilePath) -> Multiset:
    """Read a table with a column ``count`` and a column for each symbol."""
    with open_source(path) as source:
        item = next(read_stored(source, detect_format(source), ReadOptions()), None)
    if item is None or isinstance(item, Scan):
        raise InputError("this is not a multiset table, which has a column 'count'", file=path)
    return item


def read_input(path: FilePath, **options: Any) -> Iterator[Spectrum | Multiset]:
    """Like `read_spectra`, but a multiset table gives its multiset."""
    return map(usable, _read(path, ReadOptions(**options), silent))


def read_run(
    path: FilePath, progress: Progress = silent, **options: Any
) -> Iterator[Spectrum | Multiset | Unusable]:
    """Like `read_input`, but a spectrum that cannot be used does not end the file.

    A file that has only such spectra, or starts with many, is at fault as a whole.
    """
    items = _read(path, ReadOptions(**options), progress)
    faults: list[Unusable] = []
    for item in items:
        if not isinstance(item, Unusable):
            yield from (*faults, item)
            yield from items
            return
        faults.append(item)
        if len(faults) >= MAX_LEADING_FAULTS:
            break
    raise faults[0].error


def _read(
    path: FilePath, reading: ReadOptions, progress: Progress
) -> Iterator[Spectrum | Multiset | Unusable]:
    with open_source(path) as source:
        kind = detect_format(source)
        note = cache(partial(notify, source.name))  # each note once a file
        stored = partial(read_past_faults, source, kind, reading)
        if reading.scan is None:
            chosen = _at_level(stored, reading.ms_level, source.name, note)
        else:
            chosen = iter([_find_scan(stored(), str(reading.scan), source.name)])
        for item in chosen:
            progress(source.name, source.share_read)
            yield _converted(item, reading, note) if isinstance(item, Scan) else item


def _converted(
    scan: Scan, reading: ReadOptions, note: Callable[[str], None]
) -> Spectrum | Unusable:
    try:
        return to_spectrum(scan, reading, note)
    except MissingExtraError:
        raise
    except InputError as error:
        return Unusable(scan.id, scan.number, error)


def _find_scan(items: Iterator[Scan | Multiset | Unusable], wanted: str, file: str) -> Scan:
    first = last = None
    for item in items:
        if not isinstance(item, Scan | Unusable):
            raise InputError("this is a multiset table, which has no scans", file=file)
        if wanted in (item.id, str(item.number)):
            scan: Scan = usable(item)
            if not len(scan):
                raise scan.error("it has no peaks")
            return scan
        first, last = item.number if first is None else first, item.number
    cause = f"it has no scan {wanted!r}; its scans run from {first} to {last} (see msrecon inspect)"
    raise InputError(cause, file=file)


def _at_level(
    stored: Callable[[], Iterator[Scan | Multiset | Unusable]],
    level: int,
    file: str,
    note: Callable[[str], None],
) -> Iterator[Scan | Multiset | Unusable]:
    """What has peaks and is of this level or of none; failing that, of the lowest level."""
    others: Counter[int] = Counter()
    empty, given, has_precursors = 0, 0, False
    for item in stored():
        if isinstance(item, Scan) and not len(item):
            empty += 1
            has_precursors |= bool(item.precursor and item.precursor.value)
        elif isinstance(item, Scan | Unusable) and item.level is not None and item.level != level:
            others[item.level] += 1
        else:
            given += 1
            yield item
    if not given and not others:
        hint = "; --precursors reads their precursors" * has_precursors
        raise InputError(f"none of its spectra has peaks{hint}", file=file)
    if not given:
        yield from _at_level(stored, min(others), file, note)
        return
    if empty:
        note(f"spectra without peaks were passed over: {empty}")
    if others:
        counts = ", ".join(f"{others[other]} of level {other}" for other in sorted(others))
        note(f"MS level {level} was read, and spectra passed over: {counts}; see --ms-level")
