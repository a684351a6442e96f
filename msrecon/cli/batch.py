"""Reconstruct everything in some files, so that a bad one costs only its own results."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from msrecon.cli.layout import counted, render
from msrecon.cli.output import labelled, warn
from msrecon.cli.reading import Reader
from msrecon.cli.reference import Comparison, compare, load_references
from msrecon.cli.result_text import caveats, peak_summary, result_rows
from msrecon.errors import InputError
from msrecon.formats.notices import reported_to
from msrecon.inference.reconstruct import reconstruct
from msrecon.inference.settings import Settings
from msrecon.model.result import Reconstruction
from msrecon.model.spectrum import Spectrum
from msrecon.progress import Progress, silent
from msrecon.strings.multiset import Multiset


class Input(NamedTuple):
    """A spectrum or multiset, and the file that held it."""

    source: str
    data: Spectrum | Multiset

    @property
    def id(self) -> str:
        """The spectrum's name in its file."""
        return self.data.id if isinstance(self.data, Spectrum) else ""

    @property
    def title(self) -> str:
        """The file, and the spectrum's name where that says more."""
        is_file_name = not self.id or Path(self.source).name.startswith(f"{self.id}.")
        return self.source if is_file_name else f"{self.source}, {self.id}"

    def title_from(self, folder: Path) -> str:
        """The title for a saved file, which may be shared and so names no folder above this one."""
        is_inside = Path(self.source).absolute().is_relative_to(folder)
        source = os.path.relpath(self.source, folder) if is_inside else Path(self.source).name
        return self._replace(source=source).title


def common_folder(files: Sequence[str]) -> Path:
    """The innermost folder that holds all the files."""
    first, *others = (Path(file).absolute() for file in files)
    shared = (up for up in first.parents if all(other.is_relative_to(up) for other in others))
    return next(shared, first.parent)  # there is none across drives


class Outcome(NamedTuple):
    """What came of one input."""

    input: Input
    result: Reconstruction
    comparison: Comparison | None

    def to_dict(self) -> dict[str, Any]:
        """The result as it stands in JSON."""
        scores = self.comparison.to_dict() if self.comparison else {}
        return {"source": self.input.source, "id": self.input.id, **self.result.to_dict(), **scores}

    def describe(self) -> str:
        """The result in words."""
        data = self.input.data
        if isinstance(data, Spectrum):
            held = "Spectrum", peak_summary(data.masses)
        else:
            held = "Multiset", counted(int(data.counts.sum()), "substring")
        return render(
            [
                ("Input", self.input.title),
                held,
                *result_rows(self.result),
                *(self.comparison.rows(self.result) if self.comparison else ()),
                ("Note", caveats(self.result, from_masses=isinstance(data, Spectrum))),
            ]
        )


@dataclass(frozen=True, kw_only=True)
class Batch:
    """How each file is read and reconstructed."""

    settings: Settings
    method: str
    time_limit_s: float | None
    reference: str | None
    reader: Reader

    def run(
        self, files: Sequence[str], *, jobs: int, progress: Progress
    ) -> Iterator[Outcome | InputError]:
        """An outcome for each input, in order, or the reason why there is none."""
        inputs = self._read_all(files, progress)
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
                yield from (Input(file, data) for data in self.reader.read(file, self.settings))
            except InputError as error:
                yield error if error.file else InputError(error.cause, file=file)

    def _solve(self, item: Input | InputError, progress: Progress = silent) -> Outcome | InputError:
        if isinstance(item, InputError):
            return item
        from_masses, shown = isinstance(item.data, Spectrum), labelled(progress, item.title)
        try:
            references = None
            if self.reference is not None:
                references = load_references(self.reference, any_alphabet=not from_masses)
            with reported_to(lambda remark: warn(f"{item.title}: {remark}")):
                result = reconstruct(
                    item.data,
                    self.settings,
                    method=self.method,
                    progress=shown,
                    time_limit_s=self.time_limit_s,
                )
        except InputError as error:
            return error if error.file else InputError(error.cause, file=item.title)
        comparison = compare(result, references, isobaric=from_masses) if references else None
        return Outcome(item, result, comparison)
