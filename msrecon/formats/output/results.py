"""Results as FASTA, JSON and CSV."""

from __future__ import annotations

import csv
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, TextIO

import numpy as np

from msrecon.formats.fasta import fasta_text
from msrecon.formats.json_values import plain
from msrecon.formats.quoting import no_formula
from msrecon.formats.spool import Spool

Record = Mapping[str, Any]

_OF_A_SAMPLE = ("whole", "share", "template")
_FIRST_COLUMNS = ("source", "id", "status", "method", "part", "sequence", "length", "confidence")


def write_json(out: TextIO, records: Iterable[Record]) -> None:
    """One JSON list, with a record on each line."""
    out.write("[\n")
    out.writelines(",\n" * bool(n) + json.dumps(plain(record)) for n, record in enumerate(records))
    out.write("\n]\n")


def write_json_lines(out: TextIO, records: Iterable[Record]) -> None:
    """One JSON object a line."""
    out.writelines(json.dumps(plain(record)) + "\n" for record in records)


def write_fasta(out: TextIO, records: Iterable[Record]) -> None:
    """An entry for each answer or stretch. Its header says which it is and how far it holds."""
    uses: Counter[str] = Counter()
    for record in records:
        name = "_".join(str(record.get("id") or "result").split())
        uses[name] += 1
        name += f".{uses[name]}" * (uses[name] > 1)  # search engines need distinct identifiers
        for part in _parts(record):
            fields = {
                "status": record["status"],
                "method": record["method"],
                "direction": "-to-".join(record.get("settings", {}).get("ends", "NC"))
                if record.get("directed")
                else "unknown",
                "confidence": part["confidence"],
                "proforma": part.get("part_proforma"),
                **{key: part.get(f"part_{key}") for key in _OF_A_SAMPLE},
                "source": record.get("source"),
            }
            about = " ".join(f"{key}={value}" for key, value in fields.items() if value is not None)
            out.write(fasta_text(f"{name}|{part['part']} {about}", part["sequence"]))


def write_csv(out: TextIO, records: Iterable[Record], separator: str) -> None:
    """A row for each answer or stretch, and one for a result that has neither."""
    names = dict.fromkeys(_FIRST_COLUMNS)
    with Spool[dict[str, Any]]() as rows:  # the header needs every row's keys
        for record in records:
            for part in list(_parts(record)) or [{}]:
                rows.append(row := {**dict(_flat(plain(record))), **part})
                names |= dict.fromkeys(row)
        writer = csv.writer(out, delimiter=separator, lineterminator="\n")
        for row in chain([dict(zip(names, names, strict=True))], rows):
            cells = map(row.get, names)
            writer.writerow(no_formula(cell) if isinstance(cell, str) else cell for cell in cells)


def _parts(record: Record) -> Iterator[dict[str, Any]]:
    """The whole answers, or else the stretches, each with its mean confidence if it has one."""
    contigs, answers = record.get("contigs", ()), record.get("sequences")
    if answers:
        known = {contig["sequence"]: contig for contig in contigs}
        contigs = [known.get(sequence, {"sequence": sequence}) for sequence in answers]
    for number, contig in enumerate(contigs, 1):
        sequence, confidence = contig["sequence"], contig.get("confidence")
        yield {
            "part": f"{'answer' if answers else 'stretch'}{number}",
            "sequence": sequence,
            "length": len(sequence),
            "confidence": round(float(np.mean(confidence)), 4) if confidence else None,
            **{f"part_{key}": contig[key] for key in ("proforma", "offset_da") if key in contig},
            **{
                f"part_{key}": contig[key]
                for key in _OF_A_SAMPLE
                if contig.get(key) and not answers
            },
        }


def _flat(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif prefix or key not in ("sequences", "contigs"):
            yield prefix + key, json.dumps(value) if isinstance(value, list) else value
