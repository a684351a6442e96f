"""Mascot generic format (MGF)."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TextIO

import numpy as np

from msrecon.formats.scan import Scan
from msrecon.formats.spectra.ion_blocks import Block, read_blocks, write_block, write_version
from msrecon.formats.text import Source


def read_mgf(source: Source) -> Iterator[Scan]:
    """The spectra of an MGF file, one at a time."""
    for position, block in enumerate(read_blocks(source), 1):
        values, intensities, charges = block.arrays()
        title = block.parameters.get("TITLE", "")
        number = block.whole_number("SCANS")
        if number is None:
            in_title = re.search(r"\bscan=([0-9]{1,18})", title)
            number = int(in_title[1]) if in_title else position
        yield Scan(
            file=source.name,
            id=title or f"scan={number}",
            number=number,
            values=values,
            intensities=intensities,
            charges=charges,
            lines=np.array(block.lines, np.int64),
            mass_type="mz",
            negative=_is_negative(block),
            level=block.whole_number("MSLEVEL"),
        )


def _is_negative(block: Block) -> bool:
    stated = block.parameters
    charge = "".join(stated.get("PEPMASS", "").split()[2:]) or stated.get("CHARGE", "")
    mode = stated.get("IONMODE", "") or stated.get("POLARITY", "")
    return ("-" in charge and "+" not in charge) or mode.lower().startswith(("neg", "-"))


def write_mgf(out: TextIO, scans: Iterable[Scan]) -> None:
    """Write m/z values, each with the charge ``1+`` if the scan is deconvolved."""
    write_version(out)
    for scan in scans:
        heaviest = float(scan.values.max(initial=0.0))
        parameters = {"TITLE": scan.id, "PEPMASS": heaviest, "SCANS": scan.number}
        row = "{!r} {!r} 1+\n" if scan.deconvolved else "{!r} {!r}\n"
        write_block(out, parameters, scan.values, scan.heights_or_zeros(), row)
