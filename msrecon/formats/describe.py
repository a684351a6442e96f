"""Describe what a file holds and how it will be read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from msrecon._arrays import Floats
from msrecon.errors import InputError
from msrecon.formats.atomic import FilePath
from msrecon.formats.detect import detect_format
from msrecon.formats.fasta import FastaEntry, fasta_entries
from msrecon.formats.neutral import is_centroided, is_negative, to_spectrum
from msrecon.formats.reading import MassType, ReadOptions
from msrecon.formats.scan import Scan
from msrecon.formats.stored import read_stored
from msrecon.formats.text import open_source

if TYPE_CHECKING:
    from msrecon.chemistry.polymer import Polymer


def describe_file(
    path: FilePath, reading: ReadOptions, polymer: Polymer | None = None
) -> Iterator[dict[str, Any]]:
    """One record for each spectrum, multiset or sequence of a file. Its `kind` says which.

    With a `polymer`, each sequence is read as one of that, and a spectrum is measured by it.
    """
    with open_source(path) as source:
        form = detect_format(source)
        common = {"source": source.name, "format": form}
        common |= {"polymer": polymer.name} if polymer else {}
        if form == "FASTA":
            for entry in fasta_entries(source, polymer):
                about = {
                    "kind": "protein",
                    "id": entry.name,
                    "peaks": 0,
                    "length": len(entry.sequence),
                }
                yield common | about | (_as_chain(entry, polymer) if polymer else {})
            return
        for item in read_stored(source, form, reading):
            if isinstance(item, Scan):
                yield (
                    common | _as_stored(item, reading.mass_type) | _as_read(item, reading, polymer)
                )
            else:
                yield common | {
                    "kind": "multiset",
                    "id": source.stem,
                    "peaks": len(item.counts),
                    "symbols": list(item.symbols),
                    "length": item.length,
                    "substrings": int(item.counts.sum()),
                }


def _as_chain(entry: FastaEntry, polymer: Polymer) -> dict[str, Any]:
    from msrecon.chemistry.mixture import as_analyte  # slow to load, and spectra do without

    try:
        chain = as_analyte(entry.sequence, polymer)
    except InputError as error:
        return {"length": 0, "mass_da": None, "problem": f"line {entry.line}: {error.cause}"}
    return {"length": len(chain), "mass_da": chain.mass, "problem": None}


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


def _as_read(scan: Scan, reading: ReadOptions, polymer: Polymer | None) -> dict[str, Any]:
    notes: list[str] = []
    masses, problem = np.empty(0), None
    try:
        masses = to_spectrum(scan, reading, notes.append).masses
    except InputError as error:
        cause = error.cause.removeprefix(f"spectrum {scan.id!r}: ")
        problem = cause if error.line is None else f"line {error.line}: {cause}"
    longest = {"longest_piece": round(masses.max(initial=0) / polymer.mean_da)} if polymer else {}
    return longest | {
        "peaks_read": len(masses),
        "mass_range_da": _range(masses),
        "notes": notes,
        "problem": problem,
    }


def _range(values: Floats) -> list[float] | None:
    return [float(values.min()), float(values.max())] if len(values) else None
