"""Run the command line in this process."""

import json

from click.testing import CliRunner

from msrecon.cli.main import main


def run(*arguments, stdin=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def records(*arguments, status=0, stdin=None):
    """The objects that --json prints, which must be strict JSON."""
    done = run(*arguments, "--json", stdin=stdin)
    assert done.exit_code == status, done.stderr
    return [json.loads(line, parse_constant=_refuse) for line in done.stdout.splitlines()]


def words(text):
    """The text on one line, however it was wrapped."""
    return " ".join(text.split())


def _refuse(constant):
    raise ValueError(f"{constant} is not JSON")
