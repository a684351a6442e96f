"""The `msrecon` command. Each subcommand is imported only when it is asked for."""

from __future__ import annotations

import errno
import importlib
from typing import Any

import click

from msrecon._version import __version__
from msrecon.cli.process import as_program, is_interrupt
from msrecon.errors import InputError

COMMANDS = {
    "simulate": "Simulate the spectrum of a sequence, and read it back.",
    "reconstruct": "Read a sequence from a list of masses.",
    "sweep": "Measure how often reading succeeds over a grid of settings.",
    "plan": "Find the cut probability and amount that a protein needs.",
    "fit": "Learn a laboratory from measured masses of a known protein.",
    "inspect": "Show what a file holds and how it will be read.",
    "decompose": "List the compositions of a mass.",
    "multiset": "Write the compositions of a string's substrings as a table.",
    "confusable": "List the strings whose substrings have the same compositions.",
}
_DELIBERATE = (click.ClickException, click.exceptions.Exit, SystemExit)


class _LazyGroup(click.Group):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        with as_program():
            return super().__call__(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = importlib.import_module(f"msrecon.cli.commands.{cmd_name}_command")
        command: click.Command = module.command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            from msrecon._suggest import did_you_mean

            ctx.fail(f"no such command {args[0]!r}: {did_you_mean(args[0], COMMANDS)}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        from msrecon.cli.output import report_error, warn
        from msrecon.formats.notices import reported_to

        try:
            with reported_to(warn):
                return super().invoke(ctx)
        except InputError as error:
            report_error(error)
            ctx.exit(2)
        except MemoryError:
            raise click.ClickException("out of memory") from None
        except OSError as error:
            if error.errno == errno.EPIPE:  # the reader has all it wants, as with head
                ctx.exit(0)
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}") from None
        except BaseException as error:
            if is_interrupt(error) and not isinstance(error, _DELIBERATE):
                raise click.ClickException("interrupted") from None
            raise


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="msrecon")
def main() -> None:
    """Read protein and RNA sequences from lists of fragment masses, and simulate such experiments.

    Run msrecon COMMAND --help for a command's options.

    \b
    Example:
      msrecon simulate --protein MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEG --p 0.1
    """
