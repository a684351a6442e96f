"""Read the features of OpenMS's featureXML, with pyteomics, as one list."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from lxml import etree
from pyteomics.openms import featurexml

from msrecon.formats.scan import Scan, check_peak_count
from msrecon.formats.spectra.xml_feed import XmlFeed
from msrecon.formats.text import Source

_MZ_DIMENSION = "1"  # 0 is the retention time


class _FeatureParser(featurexml.FeatureXML):  # type: ignore[misc]
    """pyteomics' parser, without the hulls and identifications that make up most of a file."""

    def __init__(self, feed: XmlFeed) -> None:
        super().__init__(feed, use_index=False, huge_tree=True, read_schema=False)

    def _get_info_smart(self, element: Any, **_: Any) -> dict[str, float]:
        if etree.QName(element.getparent()).localname == "subordinate":
            return {}  # an isotope's trace, or a charge state, of the feature that holds it
        return {
            "mz": float(element.findtext(f"{{*}}position[@dim='{_MZ_DIMENSION}']")),
            "intensity": float(element.findtext("{*}intensity") or 0),
            "charge": float(element.findtext("{*}charge") or 0),
        }


def read_featurexml(source: Source) -> Iterator[Scan]:
    """A feature's position is the m/z of its monoisotopic peak."""
    features = []
    for found in filter(None, XmlFeed(source).spectra(_FeatureParser)):
        features.append(tuple(found.values()))
        check_peak_count(len(features), file=source.name)
    values, intensities, charges = np.reshape(features, (-1, 3)).T
    yield Scan(
        file=source.name,
        id=source.stem,
        number=1,
        values=values,
        intensities=intensities,
        charges=charges,
        mass_type="mz",
        centroided=True,
        deconvolved=True,
    )
