import gzip
import io
import os
import sys
import threading
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrecon import limits
from msrecon.errors import InputError, InputWarning, LimitError
from msrecon.formats.lines import Lines
from msrecon.formats.read import read_spectra
from msrecon.formats.text import Source, open_source

TEXT = "mass,intensity\n147.0532,12\n# Zoë\n"
PACKED = gzip.compress(TEXT.encode(), mtime=0)  # it is in test ids, which all workers must share


def decoded(data):
    return "".join(Source("test", io.BytesIO(data)).text())


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_give_one_text(encoding, end, pack):
    assert decoded(pack(TEXT.replace("\n", end).encode(encoding))) == TEXT


def test_a_code_page_is_guessed_aloud():
    with pytest.warns(InputWarning, match="line 3 is not UTF-8.*Windows-1252"):
        assert decoded(TEXT.encode("cp1252")) == TEXT


def test_xml_is_read_in_the_encoding_it_declares():
    text = '<?xml version="1.0" encoding="windows-1251"?><a>Белок</a>'
    assert decoded(text.encode("cp1251")) == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (PACKED[:-9], "gzip data is truncated"),
        (PACKED[:-8] + bytes(8), "gzip data is damaged"),
        (TEXT.encode("utf-16")[:-1], "truncated or is not valid UTF-16"),
        (b"\x01\xa1F\0i\0n\0n\0", "binary data"),
    ],
)
def test_damaged_bytes(data, message):
    with pytest.raises(InputError, match=message):
        decoded(data)


def test_what_is_not_a_file(tmp_path):
    for path, message in [(tmp_path, "this is a folder"), (tmp_path / "x", "no such file")]:
        with pytest.raises(InputError, match=message), open_source(path):
            pass


def test_standard_input_may_be_gzipped(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode()))))
    assert next(read_spectra("-")).masses.tolist() == [147.0532]


@pytest.mark.parametrize(
    ("unit", "message"),
    [(b"1", "line 1: the line is longer"), (b"#" * 999 + b"\n", "300 times its size")],
)
def test_gzip_bombs_are_refused_in_bounded_memory(unit, message):
    gigabyte = gzip.compress(unit * (2_000_000 // len(unit))) * 500
    tracemalloc.start()
    with pytest.raises(LimitError, match=message):
        for _ in Lines(Source("bomb", io.BytesIO(gigabyte)).text(), "bomb"):
            pass
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_UNPACKED_BYTES", TEXT),
        ("MAX_FILE_PEAKS", "1.5\n2.5\n3.5\n"),
        ("MAX_FILE_PEAKS", "BEGIN IONS\n" + "5.5 1\n" * 3),
    ],
)
def test_limits(save, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(LimitError, match="limit of 2"):
        next(read_spectra(save(content)))


@given(st.lists(st.text("ab\n", max_size=6)))
def test_lines_do_not_depend_on_where_the_pieces_end(pieces):
    lines = Lines(pieces, "test")
    numbered = [(lines.number, line) for line in lines]
    assert numbered == list(enumerate("".join(pieces).splitlines(), 1))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_pipe_that_claims_to_be_seekable_is_not_believed(tmp_path, monkeypatch):
    class AsOnWindows(io.FileIO):
        def seekable(self):
            return True

    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[TEXT.encode()], daemon=True).start()
    opened = AsOnWindows(pipe)
    monkeypatch.setattr(Path, "open", lambda *_: opened)
    with open_source(pipe) as source:
        assert "".join(source.text()) == "".join(source.text()) == TEXT
