import pytest


@pytest.fixture
def raw_extra():
    """Skips the test where deconvolution is not installed."""
    pytest.importorskip("ms_deisotope")


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file of the given name, and return its path."""

    def write(content, name="peaks.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
