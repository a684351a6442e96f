"""`msrecon decompose`."""

from __future__ import annotations

from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import click

from msrecon._version import __version__
from msrecon.cli import options
from msrecon.cli.grouped_help import GroupedCommand
from msrecon.cli.output import emit_json

if TYPE_CHECKING:
    from msrecon._arrays import Floats
    from msrecon.chemistry.decompose import Decomposition


@click.command("decompose", cls=GroupedCommand)
@click.argument("mass", type=float)
@click.option(
    "--tolerance",
    default="10ppm",
    show_default=True,
    metavar="WIDTH",
    help="Say how far the mass may be off, as in 5ppm or 0.02Da.",
)
@options.polymer_option
@options.modification_options
@click.option("--rare", is_flag=True, help="Allow selenocysteine (U) and pyrrolysine (O).")
@click.option(
    "--count", "count_only", is_flag=True, help="Count the compositions without listing them."
)
@click.option("--out", type=options.FILE, metavar="FILE", help="Save the compositions as a table.")
@options.json_option
def command(
    mass: float,
    tolerance: str,
    polymer: str,
    fixed_mods: tuple[str, ...],
    variable_mods: tuple[str, ...],
    rare: bool,
    count_only: bool,
    out: Path | None,
    as_json: bool,
) -> None:
    """List every composition of a neutral monoisotopic MASS, in daltons, the nearest first.

    \b
    Example:
      msrecon decompose 445.2536 --tolerance 5ppm
      msrecon decompose 1303.1771 --polymer rna
    """
    from msrecon.chemistry.decompose import Count, count_compositions, decompose
    from msrecon.chemistry.polymer import PROTEIN
    from msrecon.chemistry.tolerance import Tolerance
    from msrecon.cli.text.decompose_text import composition_lines, count_text

    if count_only and out:
        raise click.UsageError("--count lists nothing for --out to save")
    width = Tolerance.parse(tolerance)
    options.refuse_overwriting(out)
    chemistry = options.chemistry(polymer, fixed_mods, variable_mods)
    found = None if count_only else decompose(mass, width, chemistry=chemistry, rare=rare)
    if found is None:
        count = count_compositions(mass, width, chemistry=chemistry, rare=rare)
    else:
        count = Count(len(found), exact=True)
        if out:
            _save(out, found, mass)

    if as_json:
        record = {
            "mass_da": mass,
            "tolerance": str(width),
            **({"polymer": chemistry.polymer.name} if chemistry.polymer != PROTEIN else {}),
            "fixed_mods": list(map(str, chemistry.fixed)),
            "variable_mods": list(map(str, chemistry.variable)),
            "count": count.value,
            "count_is_exact": count.exact,
            "version": __version__,
        }
        if found is not None:
            record |= {"compositions": list(found), "masses_da": found.masses.round(7)}
        emit_json(record)
        return
    click.echo(count_text(count, mass, width, chemistry.polymer))
    if found and not out:
        lines = composition_lines(found, _errors_ppm(found, mass))
        while block := list(islice(lines, 1000)):
            click.echo("\n".join(block))


def _errors_ppm(found: Decomposition, mass: float) -> Floats:
    return (mass / found.masses - 1) * 1e6


def _save(path: Path, found: Decomposition, mass: float) -> None:
    import polars as pl

    from msrecon.formats.write import write_table

    columns = dict(zip(found.symbols, found.compositions.T, strict=True))
    errors = _errors_ppm(found, mass)
    write_table(path, pl.DataFrame({"mass": found.masses, "error_ppm": errors, **columns}))
