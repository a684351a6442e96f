from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def public_data():
    """The folder of other people's files beside the checkout. Skips the test without it."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data folder is absent")
    return folder


def pytest_collection_modifyitems(items):
    """Order the tests so that parallel workers do not compile the same kernels at the same time.

    The first worker starts on the searches, and the others on tests that need none. Those that
    only use the searches stand last in the first worker's share, where idle workers take from.
    """
    order = ("tests/inference", "tests/cli", "tests/test_", "tests/study", "tests/figures", "")
    items.sort(key=lambda item: [item.nodeid.startswith(part) for part in order].index(True))
