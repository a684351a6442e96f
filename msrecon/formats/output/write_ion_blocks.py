"""Write MGF and msalign."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TextIO

from msrecon._arrays import Floats
from msrecon.chemistry.masses import PROTON
from msrecon.formats.quoting import one_line
from msrecon.formats.scan import Scan
from msrecon.formats.version import FORMAT_KEY, FORMAT_VERSION


def write_mgf(out: TextIO, scans: Iterable[Scan]) -> None:
    """Write m/z values, with the charge ``1+`` if the scan is deconvolved, and no precursor."""
    _write_version(out)
    for scan in scans:
        parameters = {"TITLE": scan.id, "PEPMASS": 0, "SCANS": scan.number}
        row = "{!r} {!r} 1+\n" if scan.deconvolved else "{!r} {!r}\n"
        _write_block(out, parameters, scan.values, scan.heights_or_zeros(), row)


def write_msalign(out: TextIO, scans: Iterable[Scan]) -> None:
    """Write neutral masses. An unknown precursor is written as zeros, as TopFD writes it."""
    _write_version(out)
    for index, scan in enumerate(scans):
        mass = scan.precursor.value if scan.precursor else 0.0
        parameters = {
            "ID": index,
            "TITLE": scan.id,
            "SCANS": scan.number,
            "RETENTION_TIME": 0,
            "LEVEL": 2,
            "PRECURSOR_MZ": mass + PROTON if mass else 0.0,
            "PRECURSOR_CHARGE": 1 if mass else 0,
            "PRECURSOR_MASS": mass,
            **({"ACTIVATION": scan.activation.upper()} if scan.activation else {}),
        }
        _write_block(out, parameters, scan.values, scan.heights_or_zeros(), "{!r}\t{!r}\t1\n")


def _write_version(out: TextIO) -> None:
    """Begin a file with the comment that states its version."""
    out.write(f"#{FORMAT_KEY}={FORMAT_VERSION}\n")


def _write_block(
    out: TextIO, parameters: Mapping[str, object], values: Floats, heights: Floats, row: str
) -> None:
    """Write one block. `row` is the format of a peak's line."""
    out.write("BEGIN IONS\n")
    out.writelines(f"{key}={one_line(str(value))}\n" for key, value in parameters.items())
    out.writelines(map(row.format, values.tolist(), heights.tolist()))
    out.write("END IONS\n\n")
