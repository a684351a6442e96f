"""Options that several commands share. Importing this module loads nothing slow."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import click

from msrecon.model.result import METHODS

Command = TypeVar("Command", bound=Callable[..., Any])

AVOGADRO = 6.02214076e23

_PREFIXES = {"": 1, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15, "a": 1e-18}


def probability(text: str) -> float:
    """The `type` of an option that takes a probability."""
    try:
        p = float(text)
    except ValueError:
        p = math.nan
    if not 0 <= p <= 1:
        raise click.BadParameter(f"{text!r} is not a probability between 0 and 1, such as 0.1")
    return p


def amount(text: str) -> float:
    """The `type` of an option that takes molecules or moles.

    >>> amount("1e6"), amount("inf"), amount("2 amol")
    (1000000.0, inf, 1204428.0)
    """
    moles = re.fullmatch(r"(.+?)\s*([muµnpfa]?)mol", str(text).strip())
    try:
        count = float(moles[1]) * _PREFIXES[moles[2]] * AVOGADRO if moles else float(text)
    except ValueError:
        count = math.nan
    if not count >= 1:
        raise click.BadParameter(f"{text!r} is not an amount such as 1e12, 5fmol or inf")
    return round(count, 0) if moles else count


FILE = click.Path(path_type=Path, readable=False)

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object per result."
)
protein_option = click.option(
    "--protein", metavar="SEQ", help="A sequence in one-letter codes or ProForma."
)
fasta_option = click.option("--fasta", type=FILE, metavar="FILE", help="A FASTA file of proteins.")
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="Drawn and reported if omitted."
)
molecules_option = click.option(
    "--molecules",
    type=amount,
    default="1e12",
    show_default=True,
    help="Copies of the protein, or moles as in 5fmol. inf gives expected values.",
)
instrument_option = click.option(
    "--instrument",
    default="perfect",
    show_default=True,
    metavar="NAME|FILE",
    help="perfect, orbitrap, tof, top-down or a TOML file.",
)
cleavage_option = click.option(
    "--cleavage",
    default="uniform",
    show_default=True,
    metavar="NAME|FILE",
    help="uniform, acid, cid, etd, ethcd or a TOML file.",
)
method_option = click.option(
    "--method",
    type=click.Choice(METHODS, case_sensitive=False),
    default="auto",
    show_default=True,
    help="auto is binary when the multiset is complete, else assemble.",
)
known_compositions_option = click.option(
    "--known-compositions",
    is_flag=True,
    help="Take each piece's composition as given: no mass step, and I and L stay apart.",
)
mass_type_option = click.option(
    "--mass-type",
    type=click.Choice(["neutral", "mh", "mz"], case_sensitive=False),
    help="What the masses are. From the header or the format if omitted.",
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(min=1), default=1, metavar="N", help="Processes to use."
)


def modification_options(command: Command) -> Command:
    """``--fixed-mod`` and ``--variable-mod``, passed as `fixed_mods` and `variable_mods`."""
    fixed = click.option(
        "--fixed-mod",
        "fixed_mods",
        multiple=True,
        metavar="MOD",
        help="On every such site: C+57.021464, N-term+42.010565 or a common name. Repeatable.",
    )
    variable = click.option(
        "--variable-mod",
        "variable_mods",
        multiple=True,
        metavar="MOD",
        help="On some such sites: M+15.994915, Oxidation or 'Phospho (ST)'. Repeatable.",
    )
    return fixed(variable(command))


def evidence_options(command: Command) -> Command:
    """``--report``, ``--plot`` and ``--assigned``."""
    helps = {
        "--assigned": "Save the peaks with the pieces that explain them, as a table.",
        "--plot": "Save the figures of the evidence: .png, .svg or .pdf.",
        "--report": "Save the evidence as one self-contained .html page.",
    }
    for flag, text in helps.items():
        command = click.option(flag, type=FILE, metavar="FILE", help=text)(command)
    return command


def refuse_overwriting(inputs: Iterable[str | Path | None], outputs: Iterable[Path | None]) -> None:
    """Stop before an output takes the place of an input, or of another output."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise click.UsageError(f"{path} is named twice, and would be overwritten")
        taken.add(os.path.realpath(path))
