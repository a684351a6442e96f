"""A link that saves results as FASTA. The file is in the link, so it needs no script."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from urllib.parse import quote

from msrecon.figures.entry import ReportEntry
from msrecon.figures.page.markup import Html, tag
from msrecon.formats.output.results import write_fasta

_LONGEST_NAME = 60


def fasta_link(entries: Sequence[ReportEntry], text: str, *, name: str) -> Html:
    """The entries are written as ``--out`` writes them. Without any sequence there is no link."""
    fasta = io.StringIO()
    write_fasta(fasta, ({**entry.result.to_dict(), "id": entry.title} for entry in entries))
    if not fasta.getvalue():
        return Html()
    stem = "_".join(re.findall(r"\w+", name))[:_LONGEST_NAME] or "result"
    address = "data:text/plain;charset=utf-8," + quote(fasta.getvalue(), errors="replace")
    return tag("a", text, href=address, download=f"{stem}.fasta", class_="button")
