"""Describe what a file holds and how it will be read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from msrecon._arrays import Floats
from msrecon.errors import InputError
from msrecon.formats.atomic import FilePath
from msrecon.formats.detect import detect_format
from msrecon.formats.fasta import fasta_entries
from msrecon.formats.neutral import is_centroided, is_negative, to_spectrum
from msrecon.formats.reading import MassType, Reading
from msrecon.formats.scan import Scan
from msrecon.formats.stored import read_stored
from msrecon.formats.text import open_source


def describe_file(path: FilePath, reading: Reading) -> Iterator[dict[str, Any]]:
    """One record for each spectrum, multiset or protein of a file. Its `kind` says which."""
    with open_source(path) as source:
        form = detect_format(source)
        common = {"source": source.name, "format": form}
        if form == "FASTA":
            for entry in fasta_entries(source):
                about = {"kind": "protein", "id": entry.name, "peaks": 0}
                yield common | about | {"length": len(entry.sequence)}
            return
        for item in read_stored(source, form, reading):
            if isinstance(item, Scan):
                yield common | _as_stored(item, reading.mass_type) | _as_read(item, reading)
            else:
                yield common | {
                    "kind": "multiset",
                    "id": source.stem,
                    "peaks": len(item.counts),
                    "symbols": list(item.symbols),
                    "length": item.length,
                    "substrings": int(item.counts.sum()),
                }


def _as_stored(scan: Scan, mass_type: MassType | None) -> dict[str, Any]:
    return {
        "kind": "spectrum",
        "id": scan.id,
        "scan": scan.number,
        "peaks": len(scan) + scan.left_out,
        "stored_range": _range(scan.values),
        "mass_type": mass_type or scan.mass_type,
        "ms_level": scan.level,
        "polarity": "negative" if is_negative(scan) else "positive",
        "centroided": is_centroided(scan),
        "has_intensities": scan.intensities is not None and bool(scan.intensities.any()),
        "has_charges": scan.charges is not None and bool(scan.charges.any()),
        "columns": scan.columns,
    }


def _as_read(scan: Scan, reading: Reading) -> dict[str, Any]:
    notes: list[str] = []
    masses, problem = np.empty(0), None
    try:
        masses = to_spectrum(scan, reading, notes.append).masses
    except InputError as error:
        cause = error.cause.removeprefix(f"spectrum {scan.id!r}: ")
        problem = cause if error.line is None else f"line {error.line}: {cause}"
    return {
        "peaks_read": len(masses),
        "mass_range_da": _range(masses),
        "notes": notes,
        "problem": problem,
    }


def _range(values: Floats) -> list[float] | None:
    return [float(values.min()), float(values.max())] if len(values) else None
