"""Read mzXML with pyteomics."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from pyteomics import mzxml

from msrecon._arrays import Floats
from msrecon.errors import InputError
from msrecon.formats.scan import Scan, check_peak_count
from msrecon.formats.spectra.binary_arrays import unpack
from msrecon.formats.spectra.xml_feed import XmlFeed
from msrecon.formats.text import Source


def read_mzxml(source: Source) -> Iterator[Scan]:
    """The scans of an mzXML file, one at a time. A scan follows those nested in it."""
    for position, found in enumerate(XmlFeed(source).spectra(_parse), 1):
        stated = str(found.get("num", ""))
        number = int(stated) if stated.isdecimal() else position
        try:
            values, intensities = _arrays(found, source.name)
        except InputError as error:
            raise type(error)(f"scan {number}: {error.cause}", file=source.name) from None
        yield Scan(
            file=source.name,
            id=f"scan={number}",
            number=number,
            values=values,
            intensities=intensities,
            mass_type="mz",
            negative=found.get("polarity") == "-",
            level=found.get("msLevel"),
            centroided=found.get("centroided"),
        )


def _parse(feed: XmlFeed) -> Iterable[dict[str, Any]]:
    parser = mzxml.MzXML(feed, use_index=False, huge_tree=True, decode_binary=False)
    # Asked for "scan", pyteomics holds every scan until the next one of level 1.
    scans: Iterable[dict[str, Any]] = parser.iterfind("//scan")
    return scans


def _arrays(found: dict[str, Any], file: str) -> tuple[Floats, Floats]:
    stated = found.get("peaksCount") or 0
    check_peak_count(stated, file=file)
    if not stated or "m/z array" not in found:
        pairs = np.empty(0, [("m/z array", float), ("intensity array", float)])
    else:
        pairs = unpack(found["m/z array"])
    if len(pairs) != stated:
        raise InputError(f"it should have {stated} peaks but has {len(pairs)}")
    return pairs["m/z array"].astype(np.float64), pairs["intensity array"].astype(np.float64)
