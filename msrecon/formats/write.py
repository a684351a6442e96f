"""Write spectra, results and tables in the format that a file's ending names."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from msrecon._arrays import Floats
from msrecon.errors import InputError
from msrecon.formats.atomic import FilePath, atomic_bytes, atomic_text, check_destination
from msrecon.formats.output.results import write_csv, write_fasta, write_json, write_json_lines
from msrecon.formats.output.write_table import as_frame, write_peak_table
from msrecon.formats.quoting import FORMULA_START, no_formula, one_line, separator_for
from msrecon.formats.scan import Precursor, Scan, check_peak_count
from msrecon.formats.text import ending
from msrecon.model.spectrum import Spectrum

if TYPE_CHECKING:
    import polars as pl

Output = Literal["spectra", "envelopes", "results", "table"]

_TABLES = (".csv", ".tsv", ".txt", ".parquet")
_ENDINGS = {
    "spectra": (*_TABLES, ".mgf", ".mzML", ".msalign"),
    "envelopes": (*_TABLES, ".mgf", ".mzML"),
    "results": (".fasta", ".fa", ".json", ".jsonl", ".csv", ".tsv"),
    "table": _TABLES,
}


def check_output(path: FilePath, kind: Output) -> None:
    """Refuse an ending or a place that writing this kind of output would refuse."""
    check_destination(path)
    if ending(path) not in [known.lower() for known in _ENDINGS[kind]]:
        raise InputError(f"the name must end in one of {', '.join(_ENDINGS[kind])}", file=path)
    if Path(path).name.lower().endswith(".parquet.gz"):
        raise InputError("Parquet is compressed already; leave out .gz", file=path)


def write_spectra(path: FilePath, spectra: Spectrum | Iterable[Spectrum]) -> None:
    """Write spectra at full precision, so that `read_spectra` gives them back.

    The ending names the format: ``.csv``, ``.tsv``, ``.txt``, ``.parquet``, ``.mgf``, ``.mzML`` or
    ``.msalign``; add ``.gz`` to pack it. MGF and mzML hold the peaks as singly protonated ions.
    """
    from msrecon.chemistry.masses import PROTON

    check_output(path, "spectra")
    as_ions = ending(path) in (".mgf", ".mzml")
    scans = [
        Scan(
            file=str(path),
            id=spectrum.id,
            number=number,
            values=spectrum.masses + PROTON * as_ions,
            intensities=spectrum.intensities,
            mass_type="mz" if as_ions else "neutral",
            deconvolved=True,
            precursor=Precursor(spectrum.precursor_mass or 0.0, "neutral"),
            activation=spectrum.activation,
        )
        for number, spectrum in enumerate(
            [spectra] if isinstance(spectra, Spectrum) else spectra, 1
        )
    ]
    _write_scans(path, scans)


def write_envelopes(path: FilePath, spectra: Iterable[tuple[str, Floats, Floats]]) -> None:
    """Write raw centroided spectra, each given as its id, m/z values and intensities."""
    check_output(path, "envelopes")
    scans = [
        Scan(file=str(path), id=name, number=number, values=mz, intensities=heights, mass_type="mz")
        for number, (name, mz, heights) in enumerate(spectra, 1)
    ]
    _write_scans(path, scans)


def _write_scans(path: FilePath, scans: Sequence[Scan]) -> None:
    if not scans:
        raise InputError("there are no spectra to write", file=path)
    check_peak_count(max(map(len, scans)), file=str(path))  # or it could not be read back
    scans, form = _with_distinct_ids(scans), ending(path)
    if form == ".parquet":
        write_table(path, as_frame(scans))
    elif form == ".mzml":
        from msrecon.formats.output.write_mzml import write_mzml

        _write_through_memory(path, lambda stream: write_mzml(stream, scans))
    elif form in (".mgf", ".msalign"):
        from msrecon.formats.output.write_ion_blocks import write_mgf, write_msalign

        with atomic_text(path) as out:
            (write_mgf if form == ".mgf" else write_msalign)(out, scans)
    else:
        with atomic_text(path) as out:
            write_peak_table(out, scans, separator_for(form))


def _with_distinct_ids(scans: Sequence[Scan]) -> list[Scan]:
    """In a table, spectra that shared an id would read back as one."""
    names = [one_line(scan.id) for scan in scans]
    uses = Counter(names)
    return [
        replace(scan, id=name if name and uses[name] == 1 else f"{name} scan={scan.number}".strip())
        for scan, name in zip(scans, names, strict=True)
    ]


def write_results(path: FilePath, records: Iterable[Mapping[str, Any]]) -> None:
    """Write results as FASTA, JSON, JSON lines, CSV or TSV, by the ending of `path`.

    A record is what `Reconstruction.to_dict` gives, with ``id``, ``source`` and any other keys.
    """
    check_output(path, "results")
    form = ending(path)
    with atomic_text(path) as out:
        if form in (".csv", ".tsv"):
            write_csv(out, records, separator_for(form))
        else:
            {".json": write_json, ".jsonl": write_json_lines}.get(form, write_fasta)(out, records)


def write_table(path: FilePath, frame: pl.DataFrame) -> None:
    """Write a polars frame as CSV, TSV or Parquet. In CSV and TSV no text becomes a formula."""
    import polars as pl

    check_output(path, "table")
    if ending(path) == ".parquet":
        _write_through_memory(path, frame.write_parquet)
        return
    texts = pl.col(pl.String, pl.Categorical, pl.Enum).cast(pl.String)
    safe = frame.with_columns(texts.str.replace(FORMULA_START, "'${1}")).rename(no_formula)
    with atomic_bytes(path) as stream:
        stream.write(safe.write_csv(separator=separator_for(ending(path))).encode())


def _write_through_memory(path: FilePath, write: Callable[[io.BytesIO], None]) -> None:
    """For lxml and polars, which turn the errors of a disk into their own and lose the cause."""
    write(content := io.BytesIO())
    with atomic_bytes(path) as stream:
        stream.write(content.getbuffer())
