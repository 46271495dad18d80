"""Keeps this host's replica at the version that the stage needs, a piece at a time."""

import zlib
from typing import NamedTuple

from zlrs.protocol.messages import Fetch, Piece
from zlrs.protocol.orders import Text


class Apply(NamedTuple):
    """Action: open a replica from these parts, or change it by the one. Then call `applied`."""

    serial: int
    is_whole: bool
    parts: list[list[Text]]


class Discard(NamedTuple):
    """Action: let the replica go."""


class Intake:
    def __init__(self) -> None:
        self.have = 0
        self._serial = 0
        self._applying = 0  # the version that it will have then
        self._first: Piece | None = None  # of the transfer in progress
        self._parts: list[list[Text]] = []
        self._count = self._size = 0

    @property
    def is_in_use(self) -> bool:
        return bool(self.have or self._applying)

    def forget(self) -> None:
        self.have = self._applying = 0
        self._serial += 1
        self._first, self._parts = None, []

    def fetch(self, epoch: int) -> Fetch | None:
        """Asking twice does no harm."""
        if self._applying:
            return None
        first = self._first
        going = (first.since, first.version, self._count) if first else (0, 0, 0)
        return Fetch(epoch, self.have, *going)

    def take(self, piece: Piece, most_bytes: int) -> bool:
        """Return whether it was new. Raise ValueError if no broker can have sent it."""
        first = self._first
        if self._applying or piece.since not in (0, self.have) or piece.version <= self.have:
            return False
        if first is None or piece[1:3] != first[1:3]:
            if piece.number:
                return False
            self._first = first = piece._replace(data=b"")
            self._parts, self._count, self._size = [], 0, 0
        if piece.number != self._count:
            return False
        self._count, self._size = self._count + 1, self._size + len(piece.data)
        if (
            zlib.crc32(piece.data) != piece.checksum
            or not piece.number < piece.pieces == first.pieces
            or not 0 <= piece.part - max(len(self._parts) - 1, 0) <= bool(self._parts)
            or self._size > most_bytes
        ):
            raise ValueError("a damaged piece")
        if piece.part == len(self._parts):
            self._parts.append([])
        self._parts[-1].append(piece.data)
        return True

    def complete(self) -> Apply | None:
        first = self._first
        if first is None or self._count < first.pieces:
            return None
        parts, self._parts, self._first = self._parts, [], None
        self._applying = first.version
        return Apply(self._serial, not first.since, parts)

    def applied(self, serial: int) -> bool:
        """Return False if that was for a replica which is forgotten."""
        if serial != self._serial:
            return False
        self.have, self._applying = self._applying, 0
        return True
