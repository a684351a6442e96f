"""msalign, the deconvolved spectra of TopFD and FLASHDeconv: neutral mass, intensity, charge."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from msrecon.formats.scan import Precursor, Scan, Unusable, scan_or_fault
from msrecon.formats.spectra.activation import activation_of
from msrecon.formats.spectra.ion_blocks import read_blocks
from msrecon.formats.spectra.peak_lines import stated_number
from msrecon.formats.text import Source


def read_msalign(source: Source) -> Iterator[Scan | Unusable]:
    """The spectra of an msalign file, one at a time."""
    for position, block in enumerate(read_blocks(source), 1):
        stated = block.whole_number("SCANS")
        number = position if stated is None else stated
        mass, charge, height = (
            stated_number(block.parameters.get(f"PRECURSOR_{key}", ""))
            for key in ("MASS", "CHARGE", "INTENSITY")
        )
        name, level = block.parameters.get("TITLE") or f"scan={number}", block.whole_number("LEVEL")
        build = partial(
            block.peaks.scan,
            id=name,
            number=number,
            mass_type="neutral",
            level=level,
            centroided=True,
            deconvolved=True,
            precursor=Precursor(mass, "neutral", int(charge), height),
            activation=activation_of([block.parameters.get("ACTIVATION", "")]),
        )
        yield scan_or_fault(build, name, number, level)
