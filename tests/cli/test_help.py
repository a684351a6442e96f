"""The help pages, from which the manual's reference is made too."""

import re
import shlex

import click
import pytest

from msrecon.cli.main import COMMANDS, main
from tests.cli.driver import run
from tests.study.sweep.helpers import engine_of, use_engine

PAGES = [[], *([name] for name in COMMANDS)]


def commands_under(heading, page):
    """Each as its words after `msrecon`."""
    block = re.search(rf"^  {heading}:\n((?:    msrecon .*\n)+)", run(*page, "-h").stdout, re.M)
    return [shlex.split(line)[1:] for line in block[1].splitlines()] if block else []


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_the_example_runs_in_an_empty_folder(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    use_engine(monkeypatch, engine_of())
    monkeypatch.setattr("msrecon.figures.sweep.save_sweep_figures", lambda *arguments: [])
    example = commands_under("Example", page)
    assert example and set(page) <= {name for name, *_ in example}
    for arguments in example:
        done = run(*arguments)
        assert done.exit_code == 0, done.stderr


def test_the_other_uses_parse():
    uses = [use for page in PAGES for use in commands_under("Other uses", page)]
    assert len(uses) > len(COMMANDS)
    for name, *arguments in uses:
        assert main.get_command(None, name).make_context(name, arguments).args == []


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_stands_once_under_a_heading_with_a_sentence(name):
    page, command = run(name, "--help").stdout, main.get_command(None, name)
    options = [one for one in command.params if isinstance(one, click.Option)]
    assert sorted(re.findall(r"^  (--[a-z-]+)", page, re.M)) == sorted(o.opts[0] for o in options)
    assert "\nOutput:\n" in page and "Options:" not in page
    assert max(map(len, page.splitlines())) <= 80
    for option in options:
        assert re.fullmatch(r"[A-Z][a-z]+( \S+){3,}\.", option.help), option.name
