"""Tell a file's format, by its content first and its ending second."""

from __future__ import annotations

import re
from typing import Literal

from msrecon.errors import InputError
from msrecon.formats.text import Source, ending

Format = Literal[
    "table", "Parquet", "xlsx", "MGF", "msalign", "ms2", "MSP", "dta", "pkl",
    "mzML", "mzXML", "featureXML", "FASTA",
]  # fmt: skip

_BINARY: dict[bytes, Format] = {b"PAR1": "Parquet", b"PK\x03\x04": "xlsx"}
_CONVERT = "convert it to mzML, for example with ProteoWizard's msconvert"
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file, or a SCIEX wiff file; "
    "save a workbook as xlsx or CSV, and convert a wiff file to mzML",
    b"\x89HDF\r\n": f"an HDF5 file, such as mzMLb or mz5, which is not read; {_CONVERT}",
    b"\x01\xa1F\0i\0n\0n\0": f"a Thermo raw file; {_CONVERT}",
    b"SQLite format 3": f"an SQLite database, such as Bruker's tdf or mzDB; {_CONVERT}",
    b"CDF\x01": f"a netCDF file; {_CONVERT}",
    b"BZh9": "packed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz; unpack it, or use gzip",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it, or use gzip",
    b"%PDF-": "a PDF document; export the table as CSV",
}
_XML_ROOTS: dict[str, Format] = {"mzML": "mzML", "mzXML": "mzXML", "featureMap": "featureXML"}
_MSALIGN_KEYS = re.compile(r"(?m)^(PRECURSOR_MASS|MS_ONE_ID|FRACTION_ID|SPECTRUM_ID)=|^#TopFD")
_NUMBER, _GAP = r"\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?", r"[ \t,;]+"
_BY_CONTENT: dict[Format, re.Pattern[str]] = {
    "MSP": re.compile(r"(?im)^Num ?peaks:"),
    "ms2": re.compile(rf"(?m)\A(?:(?:H{_GAP}.*|\s*)\n)*+S{_GAP}\d+{_GAP}\d+({_GAP}{_NUMBER})?\s*$"),
    # A fingerprint has Mascot's parameters, and its peaks right below them.
    "MGF": re.compile(
        r"(?m)\A(?=(?:.*\n){0,100}?(?:COM=|CHARGE=|MASS=[A-Z]))(?:(?:[A-Z_]+=.*|#.*|)\n)++\d"
    ),
    "dta": re.compile(r'\A=+ *"[^"]*\.dta"'),
}
_BY_ENDING: dict[str, Format] = {
    ".mgf": "MGF",
    ".msalign": "msalign",
    ".dta": "dta",
    ".pkl": "pkl",
    **dict.fromkeys([".ms1", ".ms2"], "ms2"),
    **dict.fromkeys([".msp", ".sptxt"], "MSP"),
    **dict.fromkeys([".fasta", ".fa", ".faa", ".fas"], "FASTA"),
}
_PRECURSOR_LINE = re.compile(rf"(\d+\.\d+)([ \t]+{_NUMBER})?[ \t]+[1-9]")
_PEAK_LINE = re.compile(rf"(\d+\.\d+)[ \t]+({_NUMBER})")
_PEAKS_COMPARED = 20


def detect_format(source: Source) -> Format:
    """The format of an open input."""
    start = next(source.blocks(), b"")
    if not start:
        raise InputError("it is empty", file=source.name)
    for signature, kind in _BINARY.items():
        if start.startswith(signature):
            return kind
    for signature, what in _REFUSED.items():
        if start.startswith(signature):
            raise InputError(f"this is {what}", file=source.name)
    head = next(source.text()).lstrip()
    named = _BY_ENDING.get(ending(source.name))
    if re.match(r"<[?!A-Za-z]", head):
        return _xml_format(head, source.name)
    if re.search(r"(?im)^[ \t]*BEGIN[ \t]+IONS", head):
        if named in ("MGF", "msalign"):
            return named
        return "msalign" if _MSALIGN_KEYS.search(head) and "PEPMASS=" not in head else "MGF"
    if head.startswith(">"):
        return "FASTA"
    found = (kind for kind, pattern in _BY_CONTENT.items() if pattern.search(head))
    return next(found, None) or named or _after_precursor(head) or "table"


def _xml_format(head: str, file: str) -> Format:
    tags = re.findall(r"<(?:\w+:)?(\w+)[\s>]", head)
    if kind := next((_XML_ROOTS[tag] for tag in tags if tag in _XML_ROOTS), None):
        return kind
    root = f" ({tags[0][:40]})" if tags else ""
    raise InputError(
        f"this is XML or HTML{root}, but neither mzML nor mzXML nor featureXML; "
        "convert it to one of these, or export a table",
        file=file,
    )


def _after_precursor(head: str) -> Format | None:
    """dta or pkl under another name: a line that ends in a charge, then a sorted list below it."""
    first, *rest = map(str.strip, head.partition("\n\n")[0].split("\n")[:_PEAKS_COMPARED])
    peaks = list(map(_PEAK_LINE.fullmatch, filter(None, rest)))
    if not (precursor := _PRECURSOR_LINE.fullmatch(first)) or len(peaks) < 3 or not all(peaks):
        return None
    values = [float(peak[1]) for peak in peaks if peak]
    has_counts = any(len(peak[2]) == 1 for peak in peaks if peak)  # so the charge may be one too
    if values != sorted(values) or float(precursor[1]) <= values[0] or has_counts:
        return None
    return "pkl" if precursor[2] else "dta"
