"""Many workers in one process. Each has its own connections, and answers a lease at once."""

import time
from collections.abc import Callable
from typing import NamedTuple

import zmq

from zlrs.protocol.address import Address
from zlrs.protocol.codec import decode, encode
from zlrs.protocol.keys import Key
from zlrs.protocol.machine import Peer, Service
from zlrs.protocol.messages import Lease, Message, Result
from zlrs.protocol.sockets import Context, Dialer, Socket
from zlrs.work.jobs import Counts
from zlrs.worker.machine import Worker
from zlrs.worker.orders import Report, Start

_ROW = b" 1" + b" 12345/6789" * 11 + b"    \n"  # 128 bytes
_GROWTH = 64  # jobs that a lease adds while the stack is filling
_COUNTS = Counts(bases=1).packed()


class Traffic(NamedTuple):
    broker: int = 0  # messages, both ways
    sink: int = 0


class Mocks:
    """They build the stack up to `jobs`, and keep it there."""

    def __init__(self, broker: str, key: Key | None, count: int, jobs: int) -> None:
        self.broker, self.key = broker, key
        self.missing_jobs = jobs
        self.rows = b""  # of each lease
        self.context: Context = zmq.Context()
        self.context.set(zmq.MAX_SOCKETS, 8 * count + 64)
        self.poller = zmq.Poller()
        self.routes: dict[Socket, tuple[_Mock, Peer]] = {}
        self.messages = dict.fromkeys((b"broker", b"sink"), 0)
        self._mocks = [_Mock(self, number) for number in range(count)]

    @property
    def traffic(self) -> Traffic:
        return Traffic(*self.messages.values())

    def put_out(self, batch: int) -> None:
        self.rows = _ROW * (batch // len(_ROW))

    def serve(self, seconds: float, done: Callable[[], bool] = lambda: False) -> None:
        now = next_tick = time.monotonic()
        deadline = now + seconds
        while now < deadline and not done():
            woken = set()
            for socket, _ in self.poller.poll(20):
                mock, peer = self.routes[socket]
                mock.read(peer)
                woken.add(mock)
            now = time.monotonic()
            if now >= next_tick:
                next_tick, woken = now + 0.1, set(self._mocks)
            for mock in woken:
                mock.step(mock, _ignore, now)

    def close(self) -> None:
        self.context.destroy(linger=0)


class _Mock(Service):
    machine: Worker

    def __init__(self, mocks: Mocks, number: int) -> None:
        self.machine = Worker(mocks.broker, f"mock{number}", 1, "mock")
        self._mocks = mocks
        self._addresses: dict[Peer, str] = {}
        self._dialers: dict[Peer, Dialer] = {}

    def perform(self, action: object) -> None:
        if isinstance(action, Start) and isinstance(lease := action.work, Lease):
            mocks, jobs = self._mocks, lease.jobs
            if mocks.missing_jobs > 0:
                mocks.missing_jobs -= _GROWTH
                jobs += jobs[: action.run.job_size] * _GROWTH
            size = len(mocks.rows)
            result = Result(lease.epoch, lease.lease, _COUNTS, size, size, 0.0, 1, [], jobs)
            self.machine.report(Report(action.attempt, result, mocks.rows), time.monotonic())

    def read(self, peer: Peer) -> None:
        for frames in self._dialers[peer].receive():
            self._mocks.messages[peer] += 1
            self.machine.receive(peer, decode(frames), time.monotonic())

    def connect(self, peer: Peer, address: str) -> None:
        self._addresses[peer] = address

    def send(self, peer: Peer, message: Message) -> bool:
        mocks = self._mocks
        if peer not in self._dialers:  # only now, so that a mock with no rows needs one socket
            address = Address("127.0.0.1", Address.parse(self._addresses[peer]).port)
            name = self.machine.name.encode()
            dialer = self._dialers[peer] = Dialer(mocks.context, address, mocks.key, name, False)
            mocks.poller.register(dialer.socket, zmq.POLLIN)
            mocks.routes[dialer.socket] = (self, peer)
        mocks.messages[peer] += 1
        return self._dialers[peer].send(encode(message))

    def close(self) -> None:
        pass


def _ignore(text: str) -> None:
    pass
