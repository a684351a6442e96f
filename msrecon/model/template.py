"""Sequences that a sample is expected to resemble."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from msrecon.chemistry.polymer import PROTEIN, Polymer
from msrecon.chemistry.protein import Protein, parse_protein
from msrecon.errors import InputError


@dataclass(frozen=True)
class Template:
    """A named sequence that the search starts from, and that the masses may overrule."""

    name: str
    protein: Protein

    @property
    def as_read(self) -> str:
        """Its sequence as masses show it, so with L for I."""
        return self.protein.polymer.as_read(self.protein.sequence)


Templates = str | Protein | Mapping[str, str | Protein] | Iterable[Template]


def as_templates(given: Templates, polymer: Polymer = PROTEIN) -> tuple[Template, ...]:
    """From one sequence, or sequences by name.

    >>> [one.name for one in as_templates({"heavy": "EVQLV", "light": "DIQMT"})]
    ['heavy', 'light']
    """
    given = {"template": given} if isinstance(given, str | Protein) else given
    if isinstance(given, Mapping):
        given = [_named(str(name), sequence, polymer) for name, sequence in given.items()]
    found = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(one, Template) for one in found):
        raise InputError("a template is a sequence, or a mapping from names to sequences")
    if not found:
        raise InputError("the template holds no sequence")
    if odd := next((one for one in found if one.protein.polymer != polymer), None):
        raise InputError(f"template {odd.name!r} is {odd.protein.polymer.name}, not {polymer.name}")
    name, count = Counter(one.name for one in found).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} templates are named {name!r}: give each a name of its own")
    return found


def _named(name: str, sequence: str | Protein, polymer: Polymer) -> Template:
    try:
        return Template(
            name,
            sequence if isinstance(sequence, Protein) else parse_protein(sequence, polymer=polymer),
        )
    except InputError as error:
        raise InputError(f"template {name!r}: {error}") from None
