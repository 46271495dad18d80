"""What the workers' replicas are made of: a whole version now and then, and the changes since."""

import zlib
from collections.abc import Callable
from functools import partial

from zlrs.protocol.machine import Peer
from zlrs.protocol.messages import Fetch, Piece
from zlrs.work.stages import Stage

PIECE_SIZE = 2 << 20  # one is on its way to a host at a time, so heartbeats get through
_KEPT_CHANGES = 8 << 20  # bytes, or a quarter of the replica
_IDLE_STAGES = 8  # after which a whole that nobody asks for is let go

Transfer = list[tuple[int, memoryview]]  # each piece, with the number of its part


class Supply:
    """`make_whole` asks for the present version, and returns False if now is not the time."""

    def __init__(self, make_whole: Callable[[Callable[[list[bytes]], None]], bool]) -> None:
        self._make_whole = make_whole
        self._version = self._idle = 0
        self._changes: dict[int, bytes] = {}  # by the version that each leads to, oldest first
        self._whole: tuple[int, Transfer] | None = None
        self._is_making = False
        self._waiting: dict[Peer, Fetch] = {}
        self.answers: list[tuple[Peer, Piece]] = []

    def follow(self, stage: Stage) -> None:
        changes = self._changes
        if stage.version > self._version:
            if stage.change is None or not self._version:
                changes.clear()
            else:
                changes[stage.version] = stage.change
            self._version, self._idle = stage.version, self._idle + 1
            most = max(_KEPT_CHANGES, stage.memory // 4)
            while len(changes) > 1 and sum(map(len, changes.values())) > most:
                del changes[next(iter(changes))]
        elif stage.jobs and not (stage.version or stage.memory):
            changes.clear()
            self._idle = _IDLE_STAGES + 1
        if self._whole and (self._idle > _IDLE_STAGES or not self._leads_on(self._whole[0])):
            self._whole = None

    def fetch(self, peer: Peer, fetch: Fetch) -> None:
        """The answer may come later, or never."""
        version = fetch.have + 1
        if fetch.have and version in self._changes:
            since, transfer = fetch.have, _cut_up([self._changes[version]])
        elif self._whole and self._whole[0] > fetch.have:
            since, (version, transfer), self._idle = 0, self._whole, 0
        else:
            self._waiting[peer] = fetch
            if not self._is_making and fetch.have < self._version:
                self._is_making = self._make_whole(partial(self._take_whole, self._version))
            return
        goes_on = (fetch.since, fetch.version) == (since, version) and fetch.number < len(transfer)
        index = fetch.number if goes_on else 0
        part, data = transfer[index]
        piece = Piece(
            fetch.epoch, since, version, index, len(transfer), part, zlib.crc32(data), data
        )
        self.answers.append((peer, piece))

    def _take_whole(self, version: int, parts: list[bytes]) -> None:
        self._whole, self._is_making, self._idle = (version, _cut_up(parts)), False, 0
        waiting, self._waiting = self._waiting, {}
        for peer, fetch in waiting.items():
            self.fetch(peer, fetch)

    def _leads_on(self, version: int) -> bool:
        return version == self._version or version + 1 in self._changes


def _cut_up(parts: list[bytes]) -> Transfer:
    return [
        (number, memoryview(part)[at : at + PIECE_SIZE])
        for number, part in enumerate(parts)
        for at in range(0, len(part) or 1, PIECE_SIZE)
    ]
