"""The examples of each page, run in order in an empty folder, and the links between the pages."""

import ast
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import msrecon
import msrecon.strings
from msrecon.cli.main import COMMANDS, main
from tests.cli.driver import run, words

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
GUIDES = [PAGES[0], DOCS / "quickstart.md", DOCS / "strings.md", *sorted(DOCS.glob("guides/*.md"))]
BLOCK = re.compile(
    r"^(?:<!-- public data: (\S+) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL
)


def name(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    """Of each: the pattern of the measured files that it needs, its language and its text."""
    return BLOCK.findall(page.read_text("utf-8"))


def examples(page):
    """The blocks that can be run with no file from elsewhere."""
    runnable = ("console", "python")
    return [(kind, text) for data, kind, text in blocks(page) if kind in runnable and not data]


def output_of(command):
    """A plain msrecon command runs in this process, which spares a start for each."""
    if command.startswith("msrecon ") and not re.search(r"[|&;<>$]", command):
        done = run(*expanded(shlex.split(command, comments=True)[1:]))
        status, output = done.exit_code, done.output
    else:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["bash", "-c", command], env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        status, output = done.returncode, done.stdout + done.stderr
    assert status == 0, f"$ {command}\n{output}"
    return output


def expanded(arguments):
    """With each pattern replaced by its files, as a shell does."""
    for argument in arguments:
        yield from ("*" in argument and sorted(Path().glob(argument))) or [argument]


def run_console(block):
    """The output that the page shows must appear, in its order. Dots stand for what is left out."""
    before, *steps = re.split(r"(?m)^\$ ", block.replace("\\\n", ""))
    assert not before, "a console block begins with '$ '"
    for step in steps:
        command, *shown = step.splitlines()
        output = output_of(command)
        rest = words(output)
        for part in filter(None, (words(one) for line in shown for one in line.split("..."))):
            assert part in rest, f"$ {command}\n{output}"
            rest = rest.partition(part)[2]


def imported_modules(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=name)
def test_the_examples_run_and_use_only_public_names(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in examples(page):
        if language == "console":
            run_console(block)
        else:
            inner = {module for module in imported_modules(block) if module.startswith("msrecon.")}
            assert inner <= {"msrecon.strings"}
            exec(compile(block, page.name, "exec"), names)


@pytest.mark.parametrize(
    ("pattern", "block"),
    [pytest.param(data, text, id=data) for page in PAGES for data, _, text in blocks(page) if data],
)
def test_the_examples_on_measured_files_run(pattern, block, public_data, tmp_path, monkeypatch):
    for file in (public_data / "measured").glob(pattern):
        shutil.copyfile(file, tmp_path / file.name)
    monkeypatch.chdir(tmp_path)
    run_console(block)


@pytest.mark.parametrize("page", GUIDES, ids=name)
def test_a_guide_has_no_block_that_is_not_run_except_to_install(page):
    others = [text for _, kind, text in blocks(page) if kind not in ("console", "python")]
    assert not [one for text in others for one in text.splitlines() if "pip install" not in one]


def test_every_option_that_the_manual_names_exists():
    commands = (main.get_command(None, command) for command in COMMANDS)
    known = {flag for command in commands for option in command.params for flag in option.opts}
    for page in PAGES:
        if page.parent.name != "results":  # the studies have options of their own
            prose = BLOCK.sub("", page.read_text("utf-8"))
            assert set(re.findall(r"(?<![\w<!-])--[a-z][a-z-]*", prose)) <= known | {"--help"}, page


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    links = r"""(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)[)"]"""
    for file, anchor in re.findall(links, prose):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]


def test_the_reference_generates_each_public_name_once():
    page = (DOCS / "api.md").read_text("utf-8")
    generated = " ".join(re.findall(r"\{\{ api ([^}]*)\}\}", page)).split()
    names = [*msrecon.__all__, *(f"strings.{name}" for name in msrecon.strings.__all__)]
    assert sorted([*generated, "__version__"]) == sorted(names)


def test_the_citation_is_of_this_release():
    assert f"\nversion: {msrecon.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_source_points_only_to_pages_that_exist():
    folders = (ROOT / folder for folder in ("configs", "msrecon", "simulations"))
    files = (one for each in folders for one in each.rglob("*") if one.suffix in (".py", ".toml"))
    named = {page for one in files for page in re.findall(r"docs/\S+\.md", one.read_text("utf-8"))}
    assert named
    assert named <= set(map(name, PAGES))
