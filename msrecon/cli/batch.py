"""Reconstruct everything in some files, so that a bad file or spectrum costs only itself."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from msrecon._plural import counted
from msrecon.chemistry.averagine import check_envelopes
from msrecon.cli.comparison import Comparison, compare, load_references
from msrecon.cli.output import labelled, warn
from msrecon.cli.reader import Reader
from msrecon.errors import InputError
from msrecon.formats.notices import reported_to
from msrecon.formats.scan import Unusable
from msrecon.inference.joint import as_one_list
from msrecon.inference.reconstruct import reconstruct
from msrecon.inference.settings import Settings
from msrecon.limits import MAX_JOINT_RUNS
from msrecon.model.cleavage import Cleavage
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent
from msrecon.strings.multiset import Multiset


class Input(NamedTuple):
    """A spectrum or multiset, and the file that held it.

    `share` says how much of all the files is done. It is None for a file's first spectrum, which
    may be its only one. If `runs` are read jointly, `data` stands for all their peaks.
    """

    source: str
    data: Spectrum | Multiset | Unusable
    share: float | None = None
    runs: tuple[Spectrum, ...] = ()

    @property
    def id(self) -> str:
        """The spectrum's name in its file."""
        return self.data.id if isinstance(self.data, Spectrum | Unusable) else ""

    @property
    def title(self) -> str:
        """The file, and the spectrum's name where that says more."""
        source = "standard input" if self.source == "-" else self.source
        if self.runs:
            return f"{source} and {counted(len(self.runs) - 1, 'more run')}"
        is_file_name = not self.id or f"{Path(source).name}.".startswith(f"{self.id}.")
        return source if is_file_name else f"{source}, {self.id}"

    def title_from(self, folder: Path) -> str:
        """The title for a saved file, which may be shared and so names no folder above this one."""
        is_inside = Path(self.source).absolute().is_relative_to(folder)
        source = os.path.relpath(self.source, folder) if is_inside else Path(self.source).name
        return self._replace(source=source).title


def _as_one_sample(inputs: Iterable[Input | InputError]) -> list[Input | InputError]:
    """One input for all, or the first reason why there is none. Each run is named by its title."""
    items, runs = [], []
    for item in islice(inputs, MAX_JOINT_RUNS + 1):
        if isinstance(item, InputError):
            return [item]
        if isinstance(item.data, Unusable):
            return [item.data.error]
        if isinstance(item.data, Multiset):
            return [InputError("--joint takes masses, and this is a multiset", file=item.source)]
        items.append(item)
        runs.append(replace(item.data, id=item.title_from(Path(item.source).absolute().parent)))
    return [item._replace(runs=tuple(runs) * (len(runs) > 1)) for item in items[:1]]


def common_folder(files: Sequence[str]) -> Path:
    """The innermost folder that holds all the files."""
    first, *others = (Path(file).absolute() for file in files)
    shared = (up for up in first.parents if all(other.is_relative_to(up) for other in others))
    return next(shared, first.parent)  # there is none across drives


class InputOutcome(NamedTuple):
    """What came of one input. With a `fault`, that is a failed result."""

    input: Input
    result: Reconstruction
    settings: Settings
    comparison: Comparison | None = None
    fault: InputError | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result as it stands in JSON."""
        scores = self.comparison.to_dict() if self.comparison else {}
        return {"source": self.input.source, "id": self.input.id, **self.result.to_dict(), **scores}


@dataclass(frozen=True, kw_only=True)
class Batch:
    """How each file is read and reconstructed.

    With `follows_activation`, a scan whose file names its activation is read as that ladder.
    """

    settings: Settings
    method: str
    time_limit_s: float | None
    reference: str | None
    reader: Reader
    grouped: bool = False
    follows_activation: bool = False
    joint: bool = False

    def __post_init__(self) -> None:
        if self.reader.options.get("deconvolve"):
            check_envelopes("--deconvolve", self.settings.chemistry.polymer)

    def run(
        self, files: Sequence[str], *, jobs: int, progress: Progress
    ) -> Iterator[InputOutcome | InputError]:
        """An outcome for each input, in order, or the reason why there is none."""
        inputs = self._read_all(files, progress)
        if self.joint:
            inputs, jobs = iter(_as_one_sample(inputs)), 1
        if jobs == 1:
            for item in inputs:
                yield self._solve(item, progress)
            return

        from msrecon.cli.parallel import in_processes

        yield from in_processes(self._solve, inputs, jobs)

    def _read_all(self, files: Sequence[str], progress: Progress) -> Iterator[Input | InputError]:
        for done, file in enumerate(files):
            progress(file, done / len(files) if len(files) > 1 else None)
            try:
                yield from self._read(file, done, len(files), progress)
            except InputError as error:
                yield error if error.file else InputError(error.cause, file=file)

    def _read(self, file: str, done: int, files: int, progress: Progress) -> Iterator[Input]:
        share = 0.0

        def advance(_: str, share_of_file: float | None) -> None:
            nonlocal share
            share = (done + (share_of_file or 0.0)) / files
            progress(file, share)

        items = self.reader.read(file, self.settings, advance, grouped=self.grouped)
        warn_once = cache(warn)
        for count, data in enumerate(items):
            if self.grouped and isinstance(data, Spectrum) and not data.precursor_mass:
                warn_once(
                    f"{file}: scans without a precursor mass are read alone; "
                    "if all are of one chain, use --merge-scans in place of --group-precursors"
                )
            yield Input(file, data, share if count else None)

    def _solve(
        self, item: Input | InputError, progress: Progress = silent
    ) -> InputOutcome | InputError:
        if isinstance(item, InputError):
            return item
        data, settings, title = item.data, self.settings, item.title
        if isinstance(data, Unusable):
            return self._failed(item, data.error)
        from_masses, shown = isinstance(data, Spectrum), labelled(progress, item.title, item.share)
        try:
            if self.follows_activation and isinstance(data, Spectrum) and data.activation:
                settings = replace(settings, cleavage=Cleavage.preset(data.activation))
            polymer, references = settings.chemistry.polymer, None
            if self.reference is not None:
                references = load_references(self.reference, polymer, any_alphabet=not from_masses)
            with reported_to(lambda remark: warn(f"{title}: {remark}")):
                result = reconstruct(
                    item.runs or data,
                    settings,
                    method=self.method,
                    progress=shown,
                    time_limit_s=self.time_limit_s,
                )
        except InputError as error:
            return error if error.file or item.runs else InputError(error.cause, file=item.title)
        if item.runs:
            item = item._replace(data=as_one_list(item.runs, result, settings))
        comparison = compare(result, references, isobaric=from_masses) if references else None
        return InputOutcome(item, result, settings, comparison)

    def _failed(self, item: Input, fault: InputError) -> InputOutcome:
        result = Reconstruction(
            status="failed",
            method=self.method,
            reason=fault.cause if fault.line is None else f"line {fault.line}: {fault.cause}",
            failed_stage="masses",
            settings={**self.settings.to_dict(), "method": self.method},
        )
        return InputOutcome(item, result, self.settings, fault=fault)
