"""Real processes, stopped in each way, must end with the table of an undisturbed run."""

import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import polars as pl
import pytest

from msrecon.errors import InputError
from msrecon.study.sweep.journal import open_journal
from msrecon.study.sweep.run import run_sweep
from tests.study.sweep.helpers import SMALL, engine_of, small_sweep, stored_trials, use_engine

resource = pytest.importorskip("resource", reason="uses POSIX signals and limits")

REPLICATES = 200


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    with pytest.MonkeyPatch.context() as monkeypatch:
        use_engine(monkeypatch, engine_of())
        run_sweep(small_sweep(replicates=REPLICATES), folder)
    assert 0 < stored_trials(folder)["exact"].mean() < 1
    return folder


@contextmanager
def process(*arguments, **options):
    with subprocess.Popen([sys.executable, *map(str, arguments)], text=True, **options) as child:
        try:
            yield child
        finally:
            child.kill()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def assert_same_tables(folder, expected):
    assert stored_trials(folder).equals(stored_trials(expected))
    ours, theirs = (pl.read_csv(one / "rates.csv").drop("seconds") for one in (folder, expected))
    assert ours.equals(theirs)


def test_a_full_disk_a_kill_and_ctrl_c_lose_nothing(undisturbed, tmp_path):
    config, folder = tmp_path / "sweep.toml", tmp_path / "out"
    keys = SMALL | {"replicates": REPLICATES}
    config.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    journal = folder / "journal.sqlite"

    def stopped_run(*, stop=None, setup=""):
        # A shell starts background jobs with SIGINT ignored, and the tests may be one.
        program = (
            f"import resource, signal; {setup}\n"
            "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
            "from msrecon.cli.main import main; main()"
        )
        size = journal.stat().st_size if stop else 0
        arguments = ("-c", program, "sweep", config, "--out", folder, "--jobs", 1)
        with process(*arguments, stderr=subprocess.PIPE) as child:
            if stop:
                wait_until(lambda: journal.stat().st_size > size + 8192)
                child.send_signal(stop)
            message = child.communicate(timeout=120)[1]
        with open_journal(journal) as kept:
            return child.returncode, message, len(kept)

    code, message, first = stopped_run(
        setup="resource.setrlimit(resource.RLIMIT_FSIZE, (20000,)*2)"
    )
    assert code == 1
    assert "cannot write" in message
    assert message.endswith("the same command resumes.\n")

    code, message, second = stopped_run(stop=signal.SIGKILL)
    assert code == -signal.SIGKILL
    assert f"{first} are done already" in message

    code, message, third = stopped_run(stop=signal.SIGINT)
    assert code == 1
    assert message.endswith("interrupted. Finished trials are kept: the same command resumes.\n")
    assert 0 < first < second < third < 3 * REPLICATES

    run_sweep(small_sweep(replicates=REPLICATES), folder, jobs=2)
    assert_same_tables(folder, undisturbed)


def test_dask_gives_the_same_tables_though_a_worker_is_killed(undisturbed, tmp_path):
    distributed = pytest.importorskip("distributed")
    record = tmp_path / "scheduler.json"
    # Even without a dashboard each serves HTTP, by default on every interface.
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:
        scheduler = ("-m", "distributed.cli.dask_scheduler", "--port", 0, *local)
        stack.enter_context(process(*scheduler, "--scheduler-file", record))
        wait_until(lambda: record.exists() and record.read_text().rstrip().endswith("}"))
        address = json.loads(record.read_text())["address"]
        worker = ("-m", "distributed.cli.dask_worker", address, "--nthreads", 1, "--no-nanny")
        workers = [
            stack.enter_context(process(*worker, *local, "--local-directory", tmp_path))
            for _ in range(2)
        ]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        killed_at = []

        def kill_one(stage, share):
            if not killed_at and share and share > 0.1:
                workers[0].kill()
                killed_at.append(share)

        sweep = small_sweep(replicates=REPLICATES)
        run_sweep(sweep, tmp_path / "out", scheduler=address, progress=kill_one)
        assert killed_at[0] < 0.9
        assert len(client.nthreads()) == 1
    assert_same_tables(tmp_path / "out", undisturbed)


def test_an_absent_scheduler_is_named(monkeypatch, tmp_path):
    pytest.importorskip("distributed")
    monkeypatch.setattr("msrecon.study.sweep.cluster._CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            run_sweep(small_sweep(), tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()
