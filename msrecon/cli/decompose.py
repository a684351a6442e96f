"""`msrecon decompose`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, starmap
from pathlib import Path
from typing import TYPE_CHECKING

import click

from msrecon._version import __version__
from msrecon.cli import options
from msrecon.cli.output import emit_json

if TYPE_CHECKING:
    from msrecon._arrays import Floats
    from msrecon.chemistry.decompose import Decomposition


@click.command("decompose")
@click.argument("mass", type=float)
@click.option("--tolerance", default="10ppm", show_default=True, help="As in 5ppm or 0.02Da.")
@options.polymer_option
@options.modification_options
@click.option("--rare", is_flag=True, help="Allow selenocysteine (U) and pyrrolysine (O).")
@click.option("--count", "count_only", is_flag=True, help="Only count the compositions.")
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
    """List every composition of a neutral monoisotopic MASS, in daltons.

    \b
    Examples:
      msrecon decompose 445.2536 --tolerance 5ppm
      msrecon decompose 1303.1771 --polymer rna
    """
    from msrecon.chemistry.decompose import Count, count_compositions, decompose
    from msrecon.chemistry.polymer import PROTEIN
    from msrecon.chemistry.tolerance import Tolerance

    if count_only and out:
        raise click.UsageError("--count lists nothing for --out to save")
    width = Tolerance.parse(tolerance)
    options.refuse_overwriting([polymer], [out])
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
    fits = "composition fits" if count.value == 1 else "compositions fit"
    alike = "".join(
        f" {read} stands for {symbol} too." for symbol, read in chemistry.polymer.read_as
    )
    click.echo(f"{count} {fits} {mass:.10g} Da within {width}.{alike}")
    if found and not out:
        click.echo(f"\n{'mass (Da)':>12}  {'ppm':>8}  composition")
        lines = _lines(found, mass)
        while block := list(islice(lines, 1000)):
            click.echo("\n".join(block))


def _errors_ppm(found: Decomposition, mass: float) -> Floats:
    return (mass / found.masses - 1) * 1e6


def _lines(found: Decomposition, mass: float) -> Iterator[str]:
    errors = _errors_ppm(found, mass).tolist()
    for composition, expected, error in zip(found, found.masses.tolist(), errors, strict=True):
        words = " ".join(starmap(_word, composition.items()))
        yield f"{expected:12.5f}  {error:+8.2f}  {words}"


def _word(symbol: str, count: int) -> str:
    """A colon parts a digit from its count."""
    if symbol.isdigit():
        return f"{symbol}:{count}"
    return f"{symbol}{count}" if count > 1 else symbol


def _save(path: Path, found: Decomposition, mass: float) -> None:
    import polars as pl

    from msrecon.formats.write import write_table

    columns = dict(zip(found.symbols, found.compositions.T, strict=True))
    errors = _errors_ppm(found, mass)
    write_table(path, pl.DataFrame({"mass": found.masses, "error_ppm": errors, **columns}))
