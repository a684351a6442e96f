"""Templates from a FASTA file."""

from __future__ import annotations

from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import parse_protein
from msrecon.errors import InputError, LimitError, warn
from msrecon.formats.atomic import FilePath
from msrecon.formats.fasta import read_fasta
from msrecon.limits import MAX_TEMPLATE_RESIDUES
from msrecon.model.template import Template


def read_templates(path: FilePath, *, polymer: Polymer = PROTEIN) -> tuple[Template, ...]:
    """The entries of a FASTA file, for `Settings`. Each is named by its header.

    Among several, one that is no usable chain is left out with a warning.
    """
    found: dict[str, Template] = {}
    faults, residues = [], 0
    for entry in read_fasta(path, polymer=polymer):
        if (residues := residues + len(entry.sequence)) > MAX_TEMPLATE_RESIDUES:
            cause = f"the templates are past the limit of {MAX_TEMPLATE_RESIDUES:,} residues"
            raise LimitError(cause, file=path, line=entry.line)
        name = entry.name or f"line {entry.line}"
        if name in found:
            cause = f"a second template is named {name!r}: give each a name of its own"
            raise InputError(cause, file=path, line=entry.line)
        try:
            found[name] = Template(name, parse_protein(entry.sequence, polymer=polymer))
        except InputError as error:
            faults.append(
                InputError(f"template {name!r}: {error.cause}", file=path, line=entry.line)
            )
    if not found:
        raise faults[0]
    if faults:
        warn(f"{len(faults):,} of the templates cannot be used, the first being {faults[0]}")
    return tuple(found.values())
