"""The key file that every host of a cluster shares."""

import os
from typing import NamedTuple

from zlrs.protocol.address import NetworkError

_FORMAT = 1
_MAX_SIZE = 4096


class Key(NamedTuple):
    """Two CURVE secrets: one for the end that listens, one for the end that connects."""

    server: bytes
    client: bytes


def new_key() -> Key:
    return Key(os.urandom(32), os.urandom(32))


def create_key(path: str) -> None:
    key = new_key()
    text = (
        "# A zlrs key. Whoever can read this file can join, steer and spoil your runs.\n"
        f"version = {_FORMAT}\n"
        f'server = "{key.server.hex()}"\n'
        f'client = "{key.client.hex()}"\n'
    )
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with open(descriptor, "w", encoding="ascii") as file:
            file.write(text)
    except FileExistsError:
        raise NetworkError(f"{path} exists already; remove it first to replace the key") from None
    except OSError as error:
        raise NetworkError(f"cannot write the key {path}: {error.strerror}") from None


def load_key(path: str) -> Key:
    import tomllib

    try:
        with open(path, "rb") as file:
            fields = tomllib.loads(file.read(_MAX_SIZE).decode("utf-8-sig"))
        if fields["version"] > _FORMAT:
            raise NetworkError(f"the key {path} comes from a later release of zlrs")
        key = Key(bytes.fromhex(fields["server"]), bytes.fromhex(fields["client"]))
        if {len(secret) for secret in key} != {32}:
            raise ValueError
    except OSError as error:
        raise NetworkError(f"cannot read the key {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError):
        raise NetworkError(f"{path} is not a zlrs key; make one with zlrs-ctl keygen") from None
    return key
