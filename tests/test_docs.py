"""The examples of each page, run in order in a folder that holds only a copy of configs/."""

import ast
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.driver import run, words

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def name(page):
    return page.name


def output_of(command):
    """A plain msrecon command runs in this process, which spares a start for each."""
    if command.startswith("msrecon ") and not re.search(r"[|&;<>$*]", command):
        done = run(*shlex.split(command, comments=True)[1:])
        status, output = done.exit_code, done.output
    else:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["bash", "-c", command], env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        status, output = done.returncode, done.stdout + done.stderr
    assert status == 0, f"$ {command}\n{output}"
    return output


def run_console(block):
    """Each line of output that the page shows must appear, except a line of dots."""
    before, *steps = re.split(r"(?m)^\$ ", block.replace("\\\n", ""))
    assert not before, "a console block begins with '$ '"
    for step in steps:
        command, *shown = step.splitlines()
        output = words(output_of(command))
        assert not [line for line in map(words, shown) if line != "..." and line not in output]


def imported_modules(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=name)
def test_the_examples_run_and_use_only_public_names(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "console":
            run_console(block)
        else:
            inner = {module for module in imported_modules(block) if module.startswith("msrecon.")}
            assert inner <= {"msrecon.strings"}
            exec(compile(block, page.name, "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]
