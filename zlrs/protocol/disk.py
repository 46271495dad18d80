"""What the roles must agree on about stored bytes."""

import contextlib
import os
import zlib

from zlrs.protocol.orders import Text

_GZIP = 16 + zlib.MAX_WBITS
_LEVEL = 3  # the last of zlib's fast levels


def gzip_member(text: Text) -> bytes:
    """Members can be made anywhere and joined, and a file can be cut between any two."""
    return zlib.compress(text, _LEVEL, _GZIP)


def sync_directory(path: str) -> None:
    """Make a new name in it survive a power cut, where the file system allows."""
    with contextlib.suppress(OSError):
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
