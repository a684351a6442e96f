"""The released names, signatures, flags and JSON keys, held to released.toml."""

import inspect
import tomllib
from functools import reduce
from pathlib import Path

import pytest

import msrecon
import msrecon.strings
from msrecon.chemistry.alphabet import Residue
from msrecon.cli.main import COMMANDS, main
from msrecon.study.sample import Sample
from tests.cli.driver import records

HERE = Path(__file__).parent
RELEASED = tomllib.loads((HERE / "released.toml").read_text("utf-8"))
UNNAMED = {"Residue": Residue, "Sample": Sample}  # met only as attributes of other results


def public(name):
    return UNNAMED.get(name) or reduce(getattr, name.split("."), msrecon)


def signature(function):
    """Without annotations, and with a default that is no plain value written as dots."""

    def plain(parameter):
        default = parameter.default
        if not (
            default is parameter.empty or isinstance(default, int | float | str | tuple | None)
        ):
            default = ...
        return parameter.replace(annotation=parameter.empty, default=default)

    parameters = map(plain, inspect.signature(function).parameters.values())
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def flags(command):
    options = (one for one in main.get_command(None, command).params if one.opts[0][0] == "-")
    return {flag for option in options for flag in option.opts}


def keys(record, prefix=""):
    """Those of nested objects too, as in ``score.exact``."""
    for key, value in record.items():
        yield prefix + key
        inner = value[0] if isinstance(value, list) and value else value
        if isinstance(inner, dict) and key != "compositions":
            yield from keys(inner, f"{prefix}{key}.")


def test_the_public_names_are_the_released_ones():
    names = {*msrecon.__all__, *(f"strings.{name}" for name in msrecon.strings.__all__)}
    listed = {*RELEASED["signatures"], *RELEASED["members"], "__version__"}
    assert names == listed - UNNAMED.keys()


def test_signatures():
    assert {name: signature(public(name)) for name in RELEASED["signatures"]} == RELEASED[
        "signatures"
    ]


def test_classes_keep_their_members():
    for name, members in RELEASED["members"].items():
        kind = public(name)
        held = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
        if issubclass(kind, Exception):
            held |= {*vars(kind("cause"))}
        assert set(members.split()) <= held, name


def test_every_error_is_an_input_error():
    errors = [public(name) for name in msrecon.__all__ if name.endswith("Error")]
    assert len(errors) > 1
    assert all(issubclass(error, msrecon.InputError) for error in errors)


def test_the_manual_names_everything_public():
    manual = "".join(
        (HERE.parents[1] / "docs" / p).read_text("utf-8") for p in ("api.md", "strings.md")
    )
    assert not [name for name in (*msrecon.__all__, *msrecon.strings.__all__) if name not in manual]


def test_flags():
    assert {name: flags(name) for name in COMMANDS} == {
        name: set(text.split()) for name, text in RELEASED["flags"].items()
    }


@pytest.mark.parametrize("command", RELEASED["json"])
def test_json_keys(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = [word.replace("version1", str(HERE / "version1")) for word in command.split()]
    assert set(keys(records(*arguments)[0])) == set(RELEASED["json"][command].split())
