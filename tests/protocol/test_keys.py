from pathlib import Path

import pytest

from zlrs.protocol.address import NetworkError
from zlrs.protocol.keys import Key, create_key, load_key

STORED = Path(__file__).parent / "stored" / "1.key"


def test_a_key_stored_by_the_first_release_opens(tmp_path):
    resaved = tmp_path / "key"
    resaved.write_bytes(b"\xef\xbb\xbf" + STORED.read_bytes().replace(b"\n", b"\r\n"))
    assert load_key(str(STORED)) == load_key(str(resaved)) == Key(b"\1" * 32, b"\2" * 32)


def test_each_key_is_new_and_never_replaces_a_file(tmp_path):
    first, second = str(tmp_path / "first"), str(tmp_path / "second")
    create_key(first)
    create_key(second)
    key = load_key(first)
    assert len({*key, *load_key(second)}) == 4
    with pytest.raises(NetworkError, match="exists already"):
        create_key(first)
    assert load_key(first) == key


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("= 1", "= 2", "later release"),
        ('"0101', '"', "not a zlrs key"),
        ("client", "\0", "not a zlrs key"),
    ],
)
def test_a_damaged_key_is_refused(tmp_path, old, new, cause):
    (tmp_path / "key").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(NetworkError, match=cause):
        load_key(str(tmp_path / "key"))
