"""Mascot generic format (MGF)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from msrecon.formats.scan import Precursor, Scan, Unusable, scan_or_fault
from msrecon.formats.spectra.ion_blocks import Block, read_blocks
from msrecon.formats.spectra.peak_lines import cells_of, stated_charge, stated_number
from msrecon.formats.text import Source


def read_mgf(source: Source) -> Iterator[Scan | Unusable]:
    """The spectra of an MGF file, one at a time, or its peptide mass fingerprint."""
    for position, block in enumerate(read_blocks(source), 1):
        title, masses = block.parameters.get("TITLE", ""), block.parameters.get("MASS", "")
        number = block.whole_number("SCANS")
        if number is None:
            in_title = re.search(r"\bscan=([0-9]{1,18})", title)
            number = int(in_title[1]) if in_title else position
        name, level = title or f"scan={number}", block.whole_number("MSLEVEL")
        build = partial(
            block.peaks.scan,
            id=name,
            number=number,
            mass_type="mz",
            average=f"MASS={masses}" if masses.lower().startswith("av") else None,
            negative=_is_negative(block),
            level=level,
            precursor=_precursor(block),
        )
        if block.start:
            yield scan_or_fault(build, name, number, level)
        else:
            yield _as_fingerprint(build(), block, source)


def _as_fingerprint(scan: Scan, block: Block, source: Source) -> Scan:
    """Without blocks, ``CHARGE`` is that of every peak, and ``Mr`` stands for none."""
    stated = block.parameters.get("CHARGE", "")
    scan = replace(scan, id=source.stem)
    if stated.lower() == "mr":
        return replace(scan, mass_type="neutral")
    if scan.charges is None and (charge := stated_charge(stated)):
        return replace(scan, charges=np.full(len(scan), float(charge)))
    return scan


def _precursor(block: Block) -> Precursor | None:
    mz, height, charge, *_ = [*cells_of(block.parameters.get("PEPMASS") or "0"), "", ""]
    charge = charge or block.parameters.get("CHARGE", "")
    if charge.lower() == "mr":
        return Precursor(stated_number(mz), "neutral", 0, stated_number(height))
    return Precursor(stated_number(mz), "mz", stated_charge(charge), stated_number(height))


def _is_negative(block: Block) -> bool:
    stated = block.parameters
    charge = "".join(stated.get("PEPMASS", "").split()[2:]) or stated.get("CHARGE", "")
    mode = stated.get("IONMODE", "") or stated.get("POLARITY", "")
    return ("-" in charge and "+" not in charge) or mode.lower().startswith(("neg", "-"))
