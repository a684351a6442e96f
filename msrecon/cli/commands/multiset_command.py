"""`msrecon multiset`."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from msrecon._version import __version__
from msrecon.cli import options
from msrecon.cli.grouped_help import GroupedCommand
from msrecon.cli.output import emit_json


@click.command("multiset", cls=GroupedCommand)
@click.argument("string")
@click.option(
    "--out",
    type=options.FILE,
    metavar="FILE",
    help="Save the table as .tsv, .csv or .parquet, in place of printing it.",
)
@options.json_option
def command(string: str, out: Path | None, as_json: bool) -> None:
    """Write the composition multiset of STRING: the composition of each of its substrings.

    Every character but white space is a symbol, and case matters. A row of the table says how many
    substrings have the composition beside it.

    \b
    Example:
      msrecon multiset ACAB --out acab.tsv
      msrecon reconstruct acab.tsv
    """
    from msrecon.formats.multiset_table import print_multiset, write_multiset
    from msrecon.formats.write import check_output
    from msrecon.strings.multiset import composition_multiset
    from msrecon.strings.symbols import parse_string

    if out:
        check_output(out, "table")
    multiset = composition_multiset(parse_string(string))
    if out:
        write_multiset(out, multiset)
    if as_json:
        emit_json(
            {
                "length": multiset.length,
                "symbols": multiset.symbols,
                "compositions": multiset.compositions,
                "counts": multiset.counts,
                "version": __version__,
            }
        )
    elif out:
        click.echo(f"Wrote {len(multiset.counts):,} different compositions to {out}")
    else:
        print_multiset(sys.stdout, multiset)
