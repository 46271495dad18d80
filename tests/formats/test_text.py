import gzip
import io
import os
import sys
import threading

import pytest

from tests.support.reading import TRIANGLE, read, refusal
from zlrs import InputError
from zlrs.formats import text
from zlrs.formats.reader import load

CLEAN = "caf\xe9\nV-representation\nlinearity 1 2\n" + TRIANGLE + "maxdepth 3\n"
ENCODINGS = ("utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be")
SAVED = {
    **{encoding: CLEAN.encode(encoding) for encoding in ENCODINGS},
    "big-endian mark": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CRLF twice": CLEAN.replace("\n", "\r\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(" ", "\t"),
    "hard spaces": CLEAN.replace(" ", "\xa0"),
    "hard spaces in Latin-1": CLEAN.replace(" ", "\xa0").encode("latin-1"),
    "minus signs": CLEAN.replace("-", "\u2212"),
    "dashes in Windows's code page": CLEAN.replace("-", "\u2013").encode("cp1252"),
    "two encodings": CLEAN.replace("-", "\u2212").encode() + b"* na\xefve\n",
    "colours": CLEAN.replace("V-", "\x1b[01;31m\x1b[KV\x1b[m-"),
    "Ctrl-Z": CLEAN + "\x1a",
    "no final newline": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "gzip in two members": gzip.compress(CLEAN[:50].encode()) + gzip.compress(CLEAN[50:].encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_saved_reads_like_the_clean_one(form):
    assert read(SAVED[form]) == read(CLEAN)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(CLEAN.encode())[:-9], "gzip data is damaged"),
        (b"PK\3\4....", "a zip archive"),
        (TRIANGLE.replace("0 0 1", "0 \0 1").encode(), "input:4: a zero byte"),
    ],
    ids=["gzip", "zip", "binary"],
)
def test_what_is_not_text_is_refused_with_the_cause(data, cause):
    assert cause in refusal(data)


def test_control_characters_are_spelt_out_in_messages():
    assert "'\\x1b[2J'" in refusal(TRIANGLE.replace("0 0 1", "0 \x1b[2J 1"))


def test_input_past_the_size_limit_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(text, "MAX_BYTES", 1000)
    large = TRIANGLE.encode() + b" " * 1000
    assert "once decompressed" in refusal(gzip.compress(large))
    (tmp_path / "large").write_bytes(large)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(large)))
    for path in (str(tmp_path / "large"), None):
        with pytest.raises(InputError, match="larger than the limit"):
            load(path)


def test_a_path_or_standard_input_is_loaded_whole(monkeypatch, tmp_path):
    data = bytes(range(256)) * 10_000
    (tmp_path / "file").write_bytes(data)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert load(str(tmp_path / "file")) == load("-") == data


def test_a_pause_in_a_non_blocking_pipe_is_not_its_end(monkeypatch):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    os.write(writing, b"early ")
    threading.Timer(0.1, lambda: (os.write(writing, b"late"), os.close(writing))).start()
    with open(reading) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert load(None) == b"early late"


@pytest.mark.parametrize(("name", "cause"), [("missing", "No such file"), ("", "directory")])
def test_an_unreadable_path_is_named_with_the_cause(tmp_path, name, cause):
    with pytest.raises(InputError, match=f"{tmp_path / name}: cannot read it: .*{cause}"):
        load(str(tmp_path / name))
