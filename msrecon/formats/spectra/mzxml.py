"""Read mzXML with pyteomics."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from lxml import etree
from pyteomics import mzxml

from msrecon._arrays import Floats
from msrecon.errors import InputError
from msrecon.formats.scan import Precursor, Scan, Unusable, check_peak_count, scan_or_fault
from msrecon.formats.spectra.activation import activation_of
from msrecon.formats.spectra.binary_arrays import unpack
from msrecon.formats.spectra.peak_lines import stated_charge, stated_number
from msrecon.formats.spectra.xml_feed import XmlFeed
from msrecon.formats.text import Source

_PAIRS = "m/z-int"


class _MzXMLParser(mzxml.MzXML):  # type: ignore[misc]
    """pyteomics' parser, which would read a scan's first array alone, and stop at an empty one."""

    def _get_info_smart(self, element: Any, **options: Any) -> dict[str, Any]:
        if etree.QName(element).localname in ("peaks", "precursorMz"):
            return {**element.attrib, "text": (element.text or "").strip()}
        info: dict[str, Any] = self._get_info(element, **(options | {"recursive": True}))
        return info


def read_mzxml(source: Source) -> Iterator[Scan | Unusable]:
    """The scans of an mzXML file, one at a time. A scan follows those nested in it."""
    for position, found in enumerate(XmlFeed(source).spectra(_parse), 1):
        stated = str(found.get("num", ""))
        number = int(stated) if stated.isdecimal() else position
        build = partial(_scan, found, source.name, number)
        yield scan_or_fault(build, f"scan={number}", number, found.get("msLevel"))


def _scan(found: dict[str, Any], file: str, number: int) -> Scan:
    try:
        arrays = _arrays(found, file)
    except InputError as error:
        raise type(error)(f"scan {number}: {error.cause}", file=file) from None
    return Scan(
        file=file,
        id=f"scan={number}",
        number=number,
        values=arrays["m/z"],
        intensities=arrays.get("intensity"),
        charges=arrays.get("charge"),
        mass_type="mz",
        negative=found.get("polarity") == "-",
        level=found.get("msLevel"),
        centroided=found.get("centroided"),
        precursor=next(map(_precursor, found.get("precursorMz", ())), None),
        activation=activation_of(
            stated.get("activationMethod", "") for stated in found.get("precursorMz", ())
        ),
    )


def _parse(feed: XmlFeed) -> Iterable[dict[str, Any]]:
    parser = _MzXMLParser(feed, use_index=False, huge_tree=True)
    # Asked for "scan", pyteomics holds every scan until the next one of level 1.
    scans: Iterable[dict[str, Any]] = parser.iterfind("//scan")
    return scans


def _arrays(found: dict[str, Any], file: str) -> dict[str, Floats]:
    """Each array by its content. m/z and intensity come as pairs, or apart."""
    stated = found.get("peaksCount") or 0
    check_peak_count(stated, file=file)
    arrays = {"m/z": np.empty(0)}
    for peaks in found.get("peaks", ()) if stated else ():
        content = peaks.get("contentType") or peaks.get("pairOrder") or _PAIRS
        if content == "m/z ruler":
            raise InputError("an m/z ruler is not supported; convert the file to mzML")
        if content == _PAIRS:
            pairs = _numbers(peaks)
            arrays |= {"m/z": pairs[::2], "intensity": pairs[1::2]}
        elif content in ("m/z", "intensity", "charge"):
            arrays[content] = _numbers(peaks)
    if len(arrays["m/z"]) != stated:
        raise InputError(f"it should have {stated} peaks but has {len(arrays['m/z'])}")
    return arrays


def _numbers(peaks: dict[str, str]) -> Floats:
    order = ">" if peaks.get("byteOrder", "network") in ("network", "big") else "<"
    packing = peaks.get("compressionType", "none")
    record = SimpleNamespace(
        data=peaks["text"],
        compression=f"{'no' if packing == 'none' else packing} compression",
        dtype=order + ("f8" if peaks.get("precision") == "64" else "f4"),
    )
    return unpack(record).astype(np.float64)


def _precursor(stated: dict[str, str]) -> Precursor:
    charge, height = stated.get("precursorCharge", ""), stated.get("precursorIntensity", "")
    mz = stated_number(stated["text"])
    return Precursor(mz, "mz", stated_charge(charge), stated_number(height))
