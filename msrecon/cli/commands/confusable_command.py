"""`msrecon confusable`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

import click

from msrecon._version import __version__
from msrecon.cli import options
from msrecon.cli.grouped_help import GroupedCommand
from msrecon.cli.output import emit_json, warn
from msrecon.cli.text.confusable_text import confusable_lines
from msrecon.errors import InputError, LimitError, MissingExtraError


@click.command("confusable", cls=GroupedCommand)
@click.argument("string", required=False)
@click.option(
    "--fasta",
    type=options.FILE,
    metavar="FILE",
    help="Check every entry of this FASTA file, and list the confusable ones.",
)
@options.json_option
def command(string: str | None, fasta: Path | None, as_json: bool) -> None:
    """List every string with the same composition multiset as STRING, and the factors behind it.

    Every character but white space is a symbol, and case matters. I and L are two symbols. The
    factors need the algebra extra; the list does not.

    \b
    Example:
      msrecon confusable 01001101

    \b
    Other uses:
      msrecon confusable --fasta proteome.fasta
    """
    if string is not None and fasta is None:
        from msrecon.strings.symbols import parse_string

        _show(_describe(parse_string(string), always_factor=True), as_json)
    elif fasta is not None and string is None:
        _screen(fasta, as_json)
    else:
        raise click.UsageError("give either a STRING or --fasta FILE")


def _screen(path: Path, as_json: bool) -> None:
    from msrecon.formats.fasta import read_fasta
    from msrecon.formats.quoting import one_line

    tally: Counter[str] = Counter()
    for entry in read_fasta(path):
        try:
            if entry.sequence and not entry.sequence.isalpha():
                raise InputError("the sequence holds more than letters")
            record = {"id": entry.name, **_describe(entry.sequence, always_factor=False)}
        except InputError as error:
            warn(f"{path}, line {entry.line}: skipped: {error.cause}")
            tally["skipped"] += 1
            continue
        tally.update(all=1, confusable=record["confusable"], safe=record["unique_by_length"])
        if as_json:
            emit_json(record)
        elif record["confusable"]:
            click.echo("\n".join([f">{one_line(entry.name)}", *confusable_lines(record), ""]))
    if not tally["all"]:
        raise InputError("no entry could be screened", file=path)
    if not as_json:
        click.echo(
            f"Sequences screened: {tally['all']:,}. Confusable: {tally['confusable']:,}. "
            f"Unique by length alone: {tally['safe']:,}. Skipped: {tally['skipped']:,}."
        )


def _describe(string: str, *, always_factor: bool) -> dict[str, Any]:
    from msrecon import strings

    found = strings.equicomposable(string)
    factors, why_not = None, "a screen factors only confusable sequences"
    if always_factor or len(found) > 2:
        try:
            factors = [
                {"polynomial": str(factor), "palindromic": factor.is_palindromic}
                for factor in strings.generating_polynomial(string).factors()
            ]
        except (LimitError, MissingExtraError) as error:
            why_not = error.cause
    return {
        "string": string,
        "length": len(string),
        "confusable": len(found) > 2,
        "strings": found,
        "nu": len(found).bit_length() - 1,
        "unique_by_length": strings.length_guarantees_uniqueness(len(string)),
        "forks": strings.count_forks(string),
        "interleaving_factors": strings.interleaving_factors(string),
        "factors": factors,
        "factors_omitted": None if factors else why_not,
        "version": __version__,
    }


def _show(record: dict[str, Any], as_json: bool) -> None:
    if as_json:
        emit_json(record)
    else:
        click.echo("\n".join(confusable_lines(record)))
