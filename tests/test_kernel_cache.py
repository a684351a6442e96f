"""A stored kernel is used exactly as long as it is whole and its source is unchanged."""

import importlib
import sys

import pytest

from msrecon import _kernel_cache

FILES = {
    "__init__.py": "",
    "constants.py": "STEP = 1\n",
    "parts.py": (
        "from msrecon._jit import helper\nfrom . import constants\n"
        "@helper\ndef step(x):\n    return x + constants.STEP\n"
    ),
    "loop.py": (
        "from msrecon._jit import kernel\nfrom trial.parts import (\n    step as move,\n)\n"
        "@kernel\ndef run(x):\n    return move(x)\n"
    ),
    "unrelated.py": "",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    (tmp_path / "trial").mkdir()
    for name, text in FILES.items():
        (tmp_path / "trial" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "kernels"))
    return tmp_path / "trial"


def fresh_run():
    """The kernel's result as a new process would get it, and whether it came from the disk."""
    for remembered in (_kernel_cache._stamp, _kernel_cache._source, _kernel_cache._file):
        remembered.cache_clear()
    try:
        run = importlib.import_module("trial.loop").run
        return run(10), bool(run.stats.cache_hits)
    finally:
        for name in [name for name in sys.modules if name.partition(".")[0] == "trial"]:
            del sys.modules[name]


def test_only_an_edit_that_the_kernel_imports_compiles_it_again(package):
    assert fresh_run() == (11, False)
    (package / "unrelated.py").write_text("OTHER = 2\n")
    assert fresh_run() == (11, True)
    (package / "constants.py").write_text("STEP = 2\n")
    assert fresh_run() == (12, False)
    (package / "parts.py").write_text(FILES["parts.py"].replace("x +", "x *"))
    assert fresh_run() == (20, False)
    assert len(list(package.parent.rglob("*.nbc"))) == 1


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[:-99], lambda data: data[:999] + bytes(64) + data[1063:]],
)
def test_a_damaged_kernel_is_built_again(package, damage):
    fresh_run()
    [stored] = package.parent.rglob("*.nbc")
    stored.write_bytes(damage(stored.read_bytes()))
    assert [fresh_run(), fresh_run()] == [(11, False), (11, True)]


def test_a_kernel_that_cannot_be_stored_still_runs(package):
    fresh_run()
    [stored] = package.parent.rglob("*.nbc")
    stored.unlink()
    stored.mkdir()
    assert fresh_run() == (11, False)
    assert list(stored.parent.iterdir()) == [stored]
