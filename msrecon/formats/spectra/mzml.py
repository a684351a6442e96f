"""Read mzML with pyteomics."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar

import numpy as np
from pyteomics import mzml
from pyteomics.auxiliary import unitstr

from msrecon._arrays import Floats
from msrecon.errors import InputError
from msrecon.formats.reading import MassType
from msrecon.formats.scan import Precursor, Scan, Unusable, check_peak_count, scan_or_fault
from msrecon.formats.spectra.activation import activation_of
from msrecon.formats.spectra.binary_arrays import unpack
from msrecon.formats.spectra.peak_lines import stated_charge, stated_number
from msrecon.formats.spectra.xml_feed import XmlFeed
from msrecon.formats.text import Source
from msrecon.formats.version import FORMAT_KEY, check_version

_PROTON_AT_LEAST_DA = 1.0


class _MzMLParser(mzml.MzML):  # type: ignore[misc]
    """pyteomics' parser without a vocabulary, which it would fetch and which ages."""

    _default_param_type = unitstr  # or the title 007 would become 7.0
    _cv_type_cache: ClassVar[dict[str, Any]] = {}  # apart from that of parsers that have one

    def __init__(self, feed: XmlFeed) -> None:
        super().__init__(feed, use_index=False, huge_tree=True, decode_binary=False, cv=False)
        self.cv = None
        version = (self.version_info or [None])[0] or "1.1"
        if not version.startswith("1."):
            cause = f"mzML {version} is not supported; convert the file to mzML 1.1"
            raise InputError(cause, file=feed.name)

    def _determine_compression(self, info: dict[str, Any]) -> str:
        """Every term. pyteomics picks one of several, and takes an unknown one for none."""
        return "+".join(key for key in info if "compression" in key and info[key] == "")


def read_mzml(source: Source) -> Iterator[Scan | Unusable]:
    """The mass spectra of an mzML file, one at a time."""
    for position, found in enumerate(XmlFeed(source).spectra(_MzMLParser), 1):
        if "wavelength array" in found:
            continue
        if FORMAT_KEY in found:
            check_version(found[FORMAT_KEY], file=source.name)
        native_id = str(found.get("id", f"scan={position}"))
        stated = re.search(r"\bscan(?:Id)?=([0-9]{1,18})", native_id)
        name = str(found.get("spectrum title", native_id) if FORMAT_KEY in found else native_id)
        level = found.get("ms level")
        about = (
            name,
            int(stated[1]) if stated else position,
            level if isinstance(level, int) else None,
        )
        yield scan_or_fault(partial(_scan, found, source.name, *about), *about)


def _scan(found: dict[str, Any], file: str, name: str, number: int, level: int | None) -> Scan:
    try:
        values, intensities, charges = _arrays(found, file)
    except InputError as error:
        cause = f"spectrum {str(found.get('id', name))!r}: {error.cause}"
        raise type(error)(cause, file=file) from None
    offset, is_ours = _added_mass(found), FORMAT_KEY in found
    has_masses = "mass array" in found and "profile spectrum" not in found
    return Scan(
        file=file,
        id=name,
        number=number,
        values=values,
        intensities=intensities,
        charges=None if offset else charges,
        mass_type=_mass_type(found, offset),
        negative=offset < 0 if offset else "negative scan" in found,
        level=level,
        centroided=offset is not None or _is_centroided(found),
        deconvolved=has_masses or offset is not None or (is_ours and charges is not None),
        precursor=_precursor(found),
        activation=_activation(found),
    )


def _arrays(found: dict[str, Any], file: str) -> tuple[Floats, Floats | None, Floats | None]:
    def array(name: str) -> Floats | None:
        return unpack(found[name]).astype(np.float64) if name in found else None

    stated = found.get("defaultArrayLength") or 0
    check_peak_count(stated, file=file)
    values = array("mass array" if "mass array" in found else "m/z array")
    values = np.empty(0) if values is None else values
    check_peak_count(len(values), file=file)
    if len(values) < stated and "arrayLength" not in found:
        raise InputError(f"it should have {stated} peaks but has {len(values)}")
    return values, array("intensity array"), array("charge array")


def _added_mass(found: dict[str, Any]) -> float | None:
    """FLASHDeconv puts masses in the m/z array, and notes what it has added: 0 or ± a proton."""
    if "DeconvMassInfo" not in found:
        return None
    stated = re.search(r"massoffset=(-?[0-9]+\.?[0-9]*)", str(found["DeconvMassInfo"]))
    return float(stated[1]) if stated and abs(float(stated[1])) >= _PROTON_AT_LEAST_DA else 0.0


def _mass_type(found: dict[str, Any], offset: float | None) -> MassType:
    if "mass array" in found or offset == 0:
        return "neutral"
    return "mz" if offset is None else "mh"


def _is_centroided(found: dict[str, Any]) -> bool | None:
    if "centroid spectrum" in found:
        return True
    return False if "profile spectrum" in found else None


def _precursor(found: dict[str, Any]) -> Precursor | None:
    """The first ion that was selected."""
    try:
        ion = found["precursorList"]["precursor"][0]["selectedIonList"]["selectedIon"][0]
        mz = str(ion.get("selected ion m/z") or ion["m/z"])
    except (LookupError, TypeError, AttributeError):
        return None
    charge, height = (str(ion.get(name, "")) for name in ("charge state", "peak intensity"))
    return Precursor(stated_number(mz), "mz", stated_charge(charge), stated_number(height))


def _activation(found: dict[str, Any]) -> str | None:
    try:
        return activation_of(found["precursorList"]["precursor"][0]["activation"])
    except (LookupError, TypeError):
        return None
