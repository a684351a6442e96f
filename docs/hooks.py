"""Fill in the parts of the manual that come from the source, where a page has {{ KIND WORD... }}.

commands       the help of every command
api NAME...    these public names, each with its released methods and properties
file PATH      a commented example file
"""

import inspect
import json
import re
import tomllib
from functools import cached_property, reduce
from pathlib import Path

from click.testing import CliRunner

import msrecon
import msrecon.strings
from msrecon.cli.main import COMMANDS, main

ROOT = Path(__file__).resolve().parents[1]
RELEASED = tomllib.loads((ROOT / "tests" / "compatibility" / "released.toml").read_text("utf-8"))
PLACEHOLDER = re.compile(r"^\{\{ (\w+)([^{}]*)\}\}$", re.MULTILINE)


def commands() -> str:
    return "\n".join(f"## {name}\n\n```text\n{_help(name)}```\n" for name in COMMANDS)


def api(*names: str) -> str:
    return "\n".join(
        f"::: msrecon.{name}\n    options:\n      members: {json.dumps(_members(name) or False)}\n"
        for name in names
    )


def file(path: str) -> str:
    return f"`{path}`:\n\n```toml\n{(ROOT / path).read_text('utf-8')}```"


def on_page_markdown(markdown: str, **_: object) -> str:
    """The event that MkDocs calls with each page."""
    kinds = {"commands": commands, "api": api, "file": file}
    return PLACEHOLDER.sub(lambda found: kinds[found[1]](*found[2].split()), markdown)


def _help(command: str) -> str:
    arguments = {"prog_name": "msrecon", "terminal_width": 88, "catch_exceptions": False}
    return CliRunner().invoke(main, [command, "--help"], **arguments).output


def _members(name: str) -> list[str]:
    """Plain attributes are left out, since the docstring of their class describes them."""
    kind = reduce(getattr, name.split("."), msrecon)
    released = RELEASED["members"].get(name, "").split()
    return [one for one in released if not one.startswith("_") and _is_code(kind, one)]


def _is_code(kind: type, member: str) -> bool:
    found = inspect.getattr_static(kind, member, None)
    return inspect.isfunction(found) or isinstance(found, classmethod | property | cached_property)
