"""Options that several commands share. Importing this module loads nothing slow."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click
from click.core import ParameterSource

from msrecon.errors import InputError
from msrecon.limits import MAX_SCANS, MAX_TIME_LIMIT_S
from msrecon.model.defaults import PERFECT, UNIFORM, Unstated
from msrecon.model.result import METHODS, METRICS

if TYPE_CHECKING:
    from msrecon.chemistry.alphabet import Chemistry
    from msrecon.model.amounts import Amount

_OWN_MASS = "own"

Command = TypeVar("Command", bound=Callable[..., Any])


def probability(text: str) -> float:
    """The `type` of an option that takes a probability."""
    try:
        p = float(text)
    except ValueError:
        p = math.nan
    if not 0 <= p <= 1:
        raise click.BadParameter(f"{text!r} is not a probability between 0 and 1, such as 0.1")
    return p


def amount(text: str) -> Amount:
    """The `type` of an option that takes molecules, moles or a weight."""
    from msrecon.model.amounts import parse_amount

    try:
        return parse_amount(text)
    except InputError as error:
        raise click.BadParameter(error.cause) from None


def _intact_mass(text: str | bool) -> bool | float:
    if text in (False, _OWN_MASS):
        return bool(text)
    try:
        return float(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is no mass: give one in daltons, or none") from None


def _unless_stated(default: Unstated) -> Callable[[click.Context, click.Parameter, str], str]:
    """A callback that lets ``--lab`` tell a default from the same name typed out."""

    def resolve(context: click.Context, option: click.Parameter, value: str) -> str:
        source = context.get_parameter_source(option.name or "")
        return default if source is ParameterSource.DEFAULT else value

    return resolve


FILE = click.Path(path_type=Path, readable=False)

json_option = click.option(
    "--json",
    "as_json",
    is_flag=True,
    help="Print JSON in place of text, with one object on each line.",
)
protein_option = click.option(
    "--protein", metavar="SEQ", help="Give a sequence, in one-letter codes or ProForma."
)
fasta_option = click.option(
    "--fasta", type=FILE, metavar="FILE", help="Take the sequences from this FASTA file."
)
seed_option = click.option(
    "--seed",
    type=click.IntRange(min=0),
    metavar="N",
    help="Seed the random numbers, so that a run can be repeated. Without this, a seed is "
    "drawn and reported.",
)
molecules_option = click.option(
    "--molecules",
    type=amount,
    default="1e12",
    show_default=True,
    metavar="AMOUNT",
    help="Set the amount of sample: a number of molecules, or an amount such as 5fmol or "
    "1ug. With inf, each piece has its expected count.",
)
instrument_option = click.option(
    "--instrument",
    default="perfect",
    callback=_unless_stated(PERFECT),
    show_default=True,
    metavar="NAME|FILE",
    help="Choose the instrument: perfect, orbitrap, tof, top-down, oligo-tof, or a TOML file "
    "that describes one.",
)
cleavage_option = click.option(
    "--cleavage",
    default="uniform",
    callback=_unless_stated(UNIFORM),
    show_default=True,
    metavar="NAME|FILE",
    help="Say how the chain is cut: uniform (every bond alike), acid, cid or hcd, etd or ecd, "
    "ethcd, an enzyme such as trypsin, protease (an enzyme whose preferences are not known), "
    "or a TOML file.",
)
time_limit_option = click.option(
    "--time-limit-s",
    type=click.FloatRange(1e-3, MAX_TIME_LIMIT_S),
    metavar="S",
    help="End each search after this many seconds, and give what is supported so far. "
    "Compilation on first use does not count.",
)
lab_option = click.option(
    "--lab",
    metavar="NAME|FILE",
    help="Take the settings from a laboratory: a file that msrecon fit saved, or a shipped "
    "one such as acid-hydrolysate. Other options override it.",
)
scans_option = click.option(
    "--scans",
    type=click.IntRange(1, MAX_SCANS),
    metavar="N",
    help="Take this many spectra of the sample, and merge them.",
)
intact_mass_option = click.option(
    "--intact-mass",
    type=_intact_mass,
    is_flag=False,
    flag_value=_OWN_MASS,
    default=False,
    metavar="[DA]",
    help="Tell the reconstruction the mass of the whole chain. With no number, it is told "
    "the true mass.",
)
method_option = click.option(
    "--method",
    type=click.Choice(METHODS, case_sensitive=False),
    default="auto",
    show_default=True,
    help="Choose how the sequence is read. The exact methods binary, backtrack and factor "
    "need every piece, while assemble searches for the likeliest sequence among the "
    "pieces that are there. With auto, binary is tried first and then assemble.",
)
known_compositions_option = click.option(
    "--known-compositions",
    is_flag=True,
    help="Skip the masses, and give the reconstruction each piece's composition. I and L "
    "then stay apart.",
)
mass_type_option = click.option(
    "--mass-type",
    type=click.Choice(["neutral", "mh", "mz"], case_sensitive=False),
    help="Say whether the file holds neutral masses, MH+ values or m/z values. Without this, "
    "its header or its format decides.",
)
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="Work on this many spectra at a time, each in its own process.",
)

trial_jobs_option = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Run this many trials at a time. The default is one for each core.",
)
stated_p_option = click.option(
    "--p",
    type=probability,
    metavar="P",
    help="State the probability that a bond was cut. Without this, it is estimated from the peaks.",
)


def metric_option(help: str) -> Callable[[Command], Command]:
    """``--metric``, with what it does on this command."""
    kinds = click.Choice(METRICS, case_sensitive=False)
    return click.option("--metric", type=kinds, default="exact", show_default=True, help=help)


def lab_settings(lab: str | None, cleavage: str) -> dict[str, Any]:
    """The arguments of `Settings` for ``--lab`` and ``--cleavage``, with their files read."""
    from msrecon.formats.lab_file import load_lab
    from msrecon.formats.toml_files import load_cleavage

    return {
        "lab": None if lab is None else load_lab(lab),
        "cleavage": cleavage if isinstance(cleavage, Unstated) else load_cleavage(cleavage),
    }


polymer_option = click.option(
    "--polymer",
    default="protein",
    callback=_unless_stated(Unstated("protein")),
    show_default=True,
    metavar="NAME|FILE",
    help="Say what the chain is made of: protein, rna, dna, or a TOML file of monomers.",
)


def chemistry(polymer: str, fixed: Sequence[str] = (), variable: Sequence[str] = ()) -> Chemistry:
    """What ``--polymer``, ``--fixed-mod`` and ``--variable-mod`` state."""
    from msrecon.chemistry.alphabet import Chemistry
    from msrecon.formats.toml_files import load_polymer

    return Chemistry(fixed=fixed, variable=variable, polymer=load_polymer(polymer))


def modification_options(command: Command) -> Command:
    """``--fixed-mod`` and ``--variable-mod``, passed as `fixed_mods` and `variable_mods`."""
    fixed = click.option(
        "--fixed-mod",
        "fixed_mods",
        multiple=True,
        metavar="MOD",
        help="State a modification that every such site carries, as in C+57.021464, "
        "N-term+42.010565 or Carbamidomethyl. Repeat the option for more.",
    )
    variable = click.option(
        "--variable-mod",
        "variable_mods",
        multiple=True,
        metavar="MOD",
        help="State a modification that only some such sites carry, as in M+15.994915, Oxidation "
        "or 'Phospho (ST)'. Repeat the option for more.",
    )
    return fixed(variable(command))


def mixture_options(command: Command) -> Command:
    """A repeatable ``--protein``, ``--ratio`` and ``--disulfide``."""
    protein = click.option(
        "--protein",
        multiple=True,
        metavar="SEQ",
        help="Give a sequence, in one-letter codes or ProForma. Repeat the option for a mixture.",
    )
    ratio = click.option(
        "--ratio",
        metavar="A:B",
        help="Mix the sequences in this molar ratio, as in 10:1. The entries of a FASTA file "
        "then make one mixture.",
    )
    disulfide = click.option(
        "--disulfide",
        multiple=True,
        metavar="BOND",
        help="Join two cysteines, as in 6-127, or 1:7-2:7 from chain 1 to chain 2. Repeat the "
        "option for more bonds.",
    )
    return protein(ratio(disulfide(command)))


def evidence_options(command: Command) -> Command:
    """``--report``, ``--plot`` and ``--assigned``."""
    helps = {
        "--assigned": "Save a table of the peaks, with the pieces that explain them.",
        "--plot": "Save figures of the evidence, as .png, .svg or .pdf.",
        "--report": "Save the evidence as one self-contained .html page.",
    }
    for flag, text in helps.items():
        command = click.option(flag, type=FILE, metavar="FILE", help=text)(command)
    return command


def refuse_overwriting(*outputs: Path | None) -> None:
    """Stop before an output takes the place of another, or of a file that any argument names."""
    given = click.get_current_context().params.values()
    taken = {
        os.path.realpath(one)
        for value in given
        for one in (value if isinstance(value, tuple) else [value])
        if isinstance(one, str | Path) and not any(one is output for output in outputs)
    }
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise click.UsageError(f"{path} is named twice, and would be overwritten")
        taken.add(os.path.realpath(path))
