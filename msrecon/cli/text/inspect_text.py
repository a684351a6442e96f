"""What a file holds, in words."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from msrecon._plural import counted
from msrecon.formats.quoting import one_line

Record = dict[str, Any]

_LISTED = 10
_MASS_TYPES = {"neutral": "neutral", "mh": "MH+", "mz": "m/z", None: "unknown"}
_ROW = "  {:>7}  {:>5}  {:>9}  {:<21}  {:<7}  {:<8}  {}"


def file_lines(records: Iterator[Record]) -> list[str]:
    """A headline for the file, then its contents and how they will be read."""
    first = next(records)
    describe = {"spectrum": _spectra, "multiset": _multisets, "protein": _proteins}[first["kind"]]
    headline, *details = describe(chain([first], records))
    return [f"{one_line(first['source'])}: {first['format']}, {headline}", *details]


def _multisets(records: Iterable[Record]) -> Iterator[str]:
    for record in (record for record in records if record["kind"] == "multiset"):
        length = record["length"]
        yield f"a multiset of {counted(record['peaks'], 'composition')}"
        yield f"  Symbols: {one_line(' '.join(record['symbols']))}"
        yield (
            f"  Substrings: {record['substrings']:,}, the longest of length {length:,} "
            f"(a string that long has {length * (length + 1) // 2:,})"
        )


def _proteins(records: Iterable[Record]) -> Iterator[str]:
    lengths: Counter[int] = Counter()
    refused, first_problem, kind = 0, "", ""
    for record in records:
        kind = f" of {record['polymer']}" if "polymer" in record else ""
        if record.get("problem"):
            refused, first_problem = refused + 1, first_problem or record["problem"]
        else:
            lengths[record["length"]] += 1
    yield counted(lengths.total(), "sequence") + kind
    if lengths:
        yield f"  Lengths: {min(lengths):,} to {max(lengths):,}"
    if refused:
        yield f"  Refused: {refused:,} more, first on {one_line(first_problem)}"
    yield "  It holds sequences, not masses: see msrecon simulate --fasta."


def _spectra(records: Iterable[Record]) -> Iterator[str]:
    listed: list[Record] = []
    levels: Counter[int | None] = Counter()
    remarks: Counter[str] = Counter()
    peaks = longest = 0
    for record in (record for record in records if record["kind"] == "spectrum"):
        listed += [record] * (len(listed) < _LISTED)
        levels[record["ms_level"]] += 1
        peaks += record["peaks"]
        longest = max(longest, record.get("longest_piece", 0))
        remarks.update(r for r in _remarks(record) if r in remarks or len(remarks) < _LISTED)
    total = levels.total()
    yield f"{counted(total, 'spectrum')}, {counted(peaks, 'peak')}"
    yield _ROW.format("scan", "level", "peaks", "range as stored", "type", "shape", "id")
    yield from map(_row, listed)
    if total > len(listed):
        yield f"  ... and {total - len(listed):,} more; --json lists them all"
    if columns := listed[0]["columns"]:
        yield "  Columns: " + ", ".join(f"{role} from {name!r}" for role, name in columns.items())
    if len(stated := sorted(level for level in levels if level is not None)) > 1:
        counts = ", ".join(f"{levels[level]:,} of level {level}" for level in stated)
        yield f"  MS levels: {counts}. One is read; see msrecon reconstruct --ms-level."
    if longest:
        size = counted(longest, "residue")
        yield f"  The heaviest mass is that of about {size} of {one_line(listed[0]['polymer'])}"
    for remark, count in remarks.items():
        yield f"  {remark}" + f" ({count:,} of {total:,} spectra)" * (total > 1)


def _remarks(record: Record) -> Iterator[str]:
    if not record["peaks"]:
        yield "Passed over: no peaks"
    elif record["problem"]:
        yield f"Refused: {record['problem']}"
    else:
        yield from (f"Note: {note}" for note in record["notes"])
        heights = "with" if record["has_intensities"] else "without"
        charge = "and charge" if record["has_charges"] else "at charge 1"
        ions = {"neutral": "as they stand", "mh": "from MH+", "mz": f"from m/z {charge}"}
        mode = " in negative mode" * (record["polarity"] == "negative")
        yield f"Read as neutral masses {ions[record['mass_type']]}{mode}, {heights} intensities"


def _row(record: Record) -> str:
    return _ROW.format(
        record["scan"],
        record["ms_level"] or "-",
        f"{record['peaks']:,}",
        "{:.3f}-{:.3f}".format(*record["stored_range"]) if record["stored_range"] else "-",
        _MASS_TYPES[record["mass_type"]],
        "centroid" if record["centroided"] else "profile",
        one_line(record["id"])[:60],
    )
