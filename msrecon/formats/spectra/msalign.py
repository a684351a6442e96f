"""msalign, the deconvolved spectra of TopFD and FLASHDeconv: neutral mass, intensity, charge."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TextIO

import numpy as np

from msrecon.chemistry.masses import PROTON
from msrecon.formats.scan import Scan
from msrecon.formats.spectra.ion_blocks import read_blocks, write_block, write_version
from msrecon.formats.text import Source


def read_msalign(source: Source) -> Iterator[Scan]:
    """The spectra of an msalign file, one at a time."""
    for position, block in enumerate(read_blocks(source), 1):
        values, intensities, charges = block.arrays()
        stated = block.whole_number("SCANS")
        number = position if stated is None else stated
        yield Scan(
            file=source.name,
            id=block.parameters.get("TITLE") or f"scan={number}",
            number=number,
            values=values,
            intensities=intensities,
            charges=charges,
            lines=np.array(block.lines, np.int64),
            mass_type="neutral",
            level=block.whole_number("LEVEL"),
            centroided=True,
            deconvolved=True,
        )


def write_msalign(out: TextIO, scans: Iterable[Scan]) -> None:
    """Write neutral masses. The format needs a precursor; the heaviest peak stands in for it."""
    write_version(out)
    for index, scan in enumerate(scans):
        heaviest = float(scan.values.max(initial=0.0))
        parameters = {
            "ID": index,
            "TITLE": scan.id,
            "SCANS": scan.number,
            "RETENTION_TIME": 0,
            "LEVEL": 2,
            "PRECURSOR_MZ": heaviest + PROTON,
            "PRECURSOR_CHARGE": 1,
            "PRECURSOR_MASS": heaviest,
        }
        write_block(out, parameters, scan.values, scan.heights_or_zeros(), "{!r}\t{!r}\t1\n")
