"""What every command shares, including what only a real process shows."""

import errno
import os
import subprocess
import sys

import pytest

from tests.cli.driver import run

PROGRAM = "from msrecon.cli.main import main; main()"


def wrapped_interrupt():
    error = SystemError("a compiled function returned a result with an exception set")
    error.__cause__ = KeyboardInterrupt()
    return error


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (KeyboardInterrupt(), "Error: interrupted\n"),
        (wrapped_interrupt(), "Error: interrupted\n"),
        (MemoryError(), "Error: out of memory\n"),
        (OSError(errno.ENOSPC, "No space left", "a.csv"), "Error: a.csv: No space left\n"),
    ],
)
def test_a_failure_gives_one_line_and_status_one(monkeypatch, fault, message):
    def fail(*arguments, **options):
        raise fault

    monkeypatch.setattr("msrecon.chemistry.decompose.decompose", fail)
    done = run("decompose", 100)
    assert (done.exit_code, done.stderr) == (1, message)


def test_a_first_run_says_that_it_compiles_and_ends_quietly_at_a_closed_pipe(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM, "decompose", "1200.6"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        text=True,
    ) as process:
        assert "compositions fit" in process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == "Compiling for first use. Later runs start sooner.\n"
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("arguments", "slow"),
    [
        (["reconstruct", "--help"], "numpy numba"),
        (["simulate", "--protein", "MQIFVKTLTG"], "scipy.stats polars psims matplotlib rich"),
    ],
)
def test_a_command_loads_only_what_it_uses(arguments, slow):
    listing = f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {PROGRAM}"
    loaded = subprocess.check_output([sys.executable, "-c", listing, *arguments], text=True)
    assert "click" in loaded.split()
    assert not set(slow.split()) & set(loaded.split())


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ("simulat", "did you mean 'simulate'?"),
        ("simulate --protein MetGlnNle", "not the three-letter code"),
        ("simulate --protein proteins.fasta", "as a FASTA file (--fasta)"),
        ("sweep --length 9 --p 0.1 0.2", "lists take commas"),
    ],
)
def test_a_common_slip_gets_a_hint(arguments, hint):
    done = run(*arguments.split())
    assert done.exit_code == 2
    assert hint in done.stderr
