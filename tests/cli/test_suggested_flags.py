"""Every flag in a message exists on each command that can print it."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

import msrecon
from msrecon.cli.main import COMMANDS, main
from msrecon.cli.text.remedies import FLAGS_BY_PHRASE, remedies

PACKAGE = Path(msrecon.__file__).parent
WEIGHING = "simulate reconstruct sweep plan fit inspect decompose"

# The commands that can print the text of a file or folder. The longest match counts, and what is
# not listed may name no flag.
PRINTED_BY = {
    "chemistry/": WEIGHING,
    "model/": WEIGHING,
    "formats/lab_file.py": "simulate reconstruct sweep plan",
    "formats/read.py": "reconstruct fit",
    **dict.fromkeys(
        (f"formats/{part}" for part in ("neutral.py", "reading.py", "raw/", "spectra/", "tables/")),
        "reconstruct fit inspect",
    ),
    "study/reference.py": "reconstruct fit",
    "study/fit/": "fit",
    "study/plan/": "plan",
    "study/sweep/": "sweep plan",
    **{f"study/sweep/{name}.py": "sweep" for name in ("cluster", "config", "manifest", "run")},
    **{f"cli/commands/{name}_command.py": name for name in COMMANDS},
    **{f"cli/text/{name}_text.py": name for name in COMMANDS},
    "cli/text/": "simulate reconstruct",
    "cli/evidence_files.py": "simulate reconstruct",
    "cli/batch.py": "reconstruct",
    "cli/parallel.py": "reconstruct",
    "cli/reader.py": "reconstruct fit",
}
# These declare or look up flags, and the figures' style sheets write their variables alike.
NO_MESSAGES = (
    "cli/main.py",
    "cli/options.py",
    "cli/grouped_help.py",
    "cli/text/remedies.py",
    "figures/",
)

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
COMMAND_LINE = re.compile(rf"msrecon ({'|'.join(COMMANDS)})((?: (?:--[a-z-]+|[A-Z]+|{{}}))*)")


@cache
def flags_of(name):
    return {flag for option in main.get_command(None, name).params for flag in option.opts}


def missing(text, commands):
    """A flag in a command line, as in `msrecon plan --lab`, is held to that line's command."""
    lines = [([name], rest) for name, rest in COMMAND_LINE.findall(text)]
    return [
        flag
        for names, part in [*lines, (commands, COMMAND_LINE.sub("", text))]
        for flag in FLAG.findall(part)
        if not (names and all(flag in flags_of(name) for name in names))
    ]


def strings_in(node):
    """All but docstrings, with {} for each field of an f-string."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(
            part.value if isinstance(part, ast.Constant) else "{}" for part in node.values
        )
        for part in node.values:
            yield from strings_in(part) if isinstance(part, ast.FormattedValue) else ()
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from strings_in(child)


def faults_in(name):
    source = (PACKAGE / name).read_text("utf-8")
    place = max(filter(name.startswith, PRINTED_BY), key=len, default=None)
    commands = PRINTED_BY[place].split() if place else []
    texts = strings_in(ast.parse(source)) if FLAG.search(source) else ()
    return [(name, flag) for text in texts for flag in missing(text, commands)]


def test_no_message_names_a_flag_that_its_command_lacks():
    names = [path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py")]
    checked = [name for name in names if not name.startswith(NO_MESSAGES)]
    assert "inference/reconstruct.py" in checked
    assert [fault for name in checked for fault in faults_in(name)] == []


def test_the_check_finds_a_flag_that_is_out_of_place():
    assert missing("give --template", ["simulate", "reconstruct"]) == ["--template"]
    assert missing("see msrecon plan --out, or --json", ["fit"]) == ["--out"]
    assert missing("give --json", []) == ["--json"]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_and_remedies_name_only_the_commands_own_flags(name):
    helps = [getattr(option, "help", None) or "" for option in main.get_command(None, name).params]
    advice = remedies("".join(f"; try {phrase}" for phrase in FLAGS_BY_PHRASE), flags_of(name))
    assert [flag for text in helps + advice for flag in missing(text, [name])] == []


def test_a_remedy_gets_the_flag_of_the_command_that_runs():
    reason = "few peaks: try more scans; try a related sequence as a template"
    assert remedies(reason, flags_of("reconstruct")) == [
        "try more scans (--group-precursors, or --merge-scans if all are of one chain)",
        "try a related sequence as a template (--template)",
    ]
    assert remedies(reason, flags_of("simulate"))[0] == "try more scans (--scans)"


def test_every_phrase_with_a_flag_is_still_in_use():
    paths = [path for path in PACKAGE.rglob("*.py") if path.name != "remedies.py"]
    source = re.sub(r'"\s+f?"', "", "".join(path.read_text("utf-8") for path in paths))
    assert [phrase for phrase in FLAGS_BY_PHRASE if phrase not in source] == []
