"""`msrecon inspect`: what a file holds and how it will be read."""

from __future__ import annotations

from pathlib import Path

import click

from msrecon._version import __version__
from msrecon.cli.grouped_help import GroupedCommand
from msrecon.cli.options import FILE, chemistry, json_option, polymer_option
from msrecon.cli.output import emit_json, report_error
from msrecon.cli.reader import Reader, content_options
from msrecon.cli.text.inspect_text import file_lines
from msrecon.errors import InputError
from msrecon.formats.reading import ReadOptions
from msrecon.model.defaults import Unstated


@click.command("inspect", cls=GroupedCommand)
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
@content_options
@polymer_option
@json_option
def command(files: tuple[Path, ...], reader: Reader, polymer: str, as_json: bool) -> None:
    """Show what each FILE holds and how reconstruct will read it. Give - for standard input.

    \b
    Example:
      msrecon simulate --protein MQIFVKTLTGKTITLEVEPS --out peaks.csv
      msrecon inspect peaks.csv

    \b
    Other uses:
      msrecon inspect run.mzML.gz export.xlsx
      msrecon inspect table.csv --mass-column 3 --mass-type mh
    """
    from msrecon.formats.describe import describe_file

    stated = None if isinstance(polymer, Unstated) else chemistry(polymer).polymer
    if stated and reader.options["deconvolve"]:
        from msrecon.chemistry.averagine import check_envelopes

        check_envelopes("--deconvolve", stated)
    failed = False
    for file in files:
        try:
            records = describe_file(file, ReadOptions(**reader.options), stated)
            if as_json:
                for record in records:
                    emit_json({**record, "version": __version__})
            else:
                click.echo("\n".join(file_lines(records)))
        except InputError as error:
            report_error(error)
            failed = True
    if failed:
        raise click.exceptions.Exit(2)
