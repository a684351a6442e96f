"""Write mzML with psims."""

from __future__ import annotations

from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from psims.controlled_vocabulary.controlled_vocabulary import OBOCache
from psims.mzml.writer import MzMLWriter

from msrecon._version import __version__
from msrecon.formats.quoting import one_line
from msrecon.formats.scan import Scan
from msrecon.formats.version import FORMAT_KEY, FORMAT_VERSION

_ENCODING = {"m/z array": np.float64, "intensity array": np.float64, "charge array": np.int32}


def write_mzml(out: IO[bytes], scans: Sequence[Scan]) -> None:
    """Write m/z values as indexed mzML, with a charge array of ones if they are deconvolved."""
    shipped_vocabularies = OBOCache(enabled=False, use_remote=False)
    with MzMLWriter(out, close=False, vocabulary_resolver=shipped_vocabularies) as writer:
        _write_preamble(writer)
        with writer.run(id="run"), writer.spectrum_list(count=len(scans)):
            for scan in scans:
                writer.write_spectrum(
                    scan.values,
                    scan.heights_or_zeros(),
                    charge_array=np.ones(len(scan), np.int32) if scan.deconvolved else None,
                    id=f"scan={scan.number}",
                    centroided=True,
                    encoding=_ENCODING,
                    params=[
                        "MS1 spectrum",
                        {"ms level": 1},
                        {"spectrum title": one_line(scan.id)},
                        {"name": FORMAT_KEY, "value": FORMAT_VERSION},
                    ],
                )


def _write_preamble(writer: Any) -> None:
    """The sections that the schema requires before the run."""
    writer.controlled_vocabularies()
    # The schema forbids the empty list of source files that psims would write.
    origin = writer.SourceFile("file:///", "msrecon", "origin", ["no nativeID format"])
    writer.file_description(["MS1 spectrum", "centroid spectrum"], [origin])
    tool = {"custom unreleased software tool": "msrecon"}
    writer.software_list([{"id": "msrecon", "version": __version__, "params": [tool]}])
    parts = [
        writer.Source(1, ["ionization type"]),
        writer.Analyzer(2, ["mass analyzer type"]),
        writer.Detector(3, ["detector type"]),
    ]
    writer.instrument_configuration_list(
        [writer.InstrumentConfiguration("instrument", parts, ["instrument model"])]
    )
    method = writer.ProcessingMethod(1, "msrecon", ["Conversion to mzML"])
    writer.data_processing_list([writer.DataProcessing([method], id="conversion")])
