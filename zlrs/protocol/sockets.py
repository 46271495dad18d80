"""The two kinds of socket. Each is made in one place, so that none can miss its keys."""

import errno
import os
import sys
from collections.abc import Iterator, Sequence

import zmq
from zmq.utils import z85

from zlrs.protocol.address import Address, NetworkError
from zlrs.protocol.codec import MAX_FRAME
from zlrs.protocol.keys import Key
from zlrs.protocol.orders import Text

Socket = zmq.Socket[bytes]
Context = zmq.Context[Socket]

# Plain integers: arithmetic on pyzmq's enums costs more than a send.
_NOW, _MORE = int(zmq.DONTWAIT), int(zmq.DONTWAIT | zmq.SNDMORE)
_FAILURES = int(
    zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_AUTH
)
_QUEUE = 10_000  # messages for one peer; leases bound the large ones long before this does
_BURST = 256  # messages read before the loop gets a turn


class Channel:
    """A socket and its monitor."""

    def __init__(self, context: Context, kind: int, address: Address, events: int) -> None:
        self.socket = context.socket(kind)
        self.socket.setsockopt(zmq.LINGER, 0)
        self.socket.setsockopt(zmq.SNDHWM, _QUEUE)
        self.socket.setsockopt(zmq.MAXMSGSIZE, MAX_FRAME + 1024)  # CURVE adds a little
        self.socket.setsockopt(zmq.IPV6, ":" in address.host)
        name = f"inproc://monitor-{os.urandom(8).hex()}"
        self.monitor = self.socket.get_monitor_socket(events | _FAILURES, name)

    def send(self, frames: Sequence[Text]) -> bool:
        """Return False if the peer is gone. A full queue loses the message, as a network may."""
        try:
            for frame in frames[:-1]:
                self.socket.send(frame, _MORE, copy=type(frame) is bytes)
            self.socket.send(frames[-1], _NOW, copy=type(frames[-1]) is bytes)
        except zmq.ZMQError as error:
            if error.errno not in (errno.EAGAIN, errno.EHOSTUNREACH):
                raise
            return error.errno == errno.EAGAIN
        return True

    def receive(self) -> Iterator[list[Text]]:
        for _ in range(_BURST):
            try:
                frame = self.socket.recv(_NOW, copy=False)
            except zmq.Again:
                return
            frames: list[Text] = [frame.buffer]
            while frame.more:
                frame = self.socket.recv(_NOW, copy=False)
                frames.append(frame.buffer)
            yield frames

    def events(self) -> list[int]:
        events = []
        while self.monitor.poll(0):
            events.append(int.from_bytes(self.monitor.recv_multipart()[0][:2], sys.byteorder))
        return events

    def close(self, linger: float = 0.0) -> None:
        self.socket.disable_monitor()
        self.monitor.close(0)
        self.socket.close(int(linger * 1000))


class Listener(Channel):
    """A ROUTER, and with a key the authenticator without which CURVE would admit anyone."""

    def __init__(self, context: Context, choices: Sequence[Address], key: Key | None) -> None:
        """Listen on the first of the addresses that this host has."""
        super().__init__(context, zmq.ROUTER, choices[0], 0)
        self.socket.setsockopt(zmq.ROUTER_MANDATORY, 1)
        self.socket.setsockopt(zmq.ROUTER_HANDOVER, 1)
        self.socket.setsockopt(zmq.BACKLOG, 4096)
        self.socket.setsockopt(zmq.TCP_KEEPALIVE, 1)  # frees the connections of vanished hosts
        self.authenticator = context.socket(zmq.REP)
        if key:
            self._admitted = z85.decode(_public(key.client))
            self.authenticator.bind("inproc://zeromq.zap.01")
            self.socket.setsockopt(zmq.ZAP_DOMAIN, b"zlrs")
            self.socket.setsockopt(zmq.CURVE_SERVER, 1)
            self.socket.setsockopt(zmq.CURVE_SECRETKEY, key.server)
        try:
            self.address = self._bind(choices)
        except OSError:
            self.close()
            raise

    def _bind(self, choices: Sequence[Address]) -> Address:
        # One socket tries them all: a closed authenticator gives up its name only some time later.
        address, *others = choices
        self.socket.setsockopt(zmq.IPV6, ":" in address.host)
        try:
            self.socket.bind(f"tcp://{address}")
        except zmq.ZMQError as error:
            if others and error.errno != errno.EADDRINUSE:
                return self._bind(others)
            # libzmq's word for an address that is not this host's is "No such device".
            number = errno.EADDRNOTAVAIL if error.errno == errno.ENODEV else error.errno or 0
            raise OSError(number, os.strerror(number)) from None
        endpoint = self.socket.getsockopt_string(zmq.LAST_ENDPOINT)
        return Address(address.host, int(endpoint.rpartition(":")[2]))

    def authenticate(self) -> None:
        while self.authenticator.poll(0):
            version, request, _, _, _, mechanism, *credentials = self.authenticator.recv_multipart()
            admitted = mechanism == b"CURVE" and credentials == [self._admitted]
            verdict = b"200" if admitted else b"400"
            self.authenticator.send_multipart([version, request, verdict, b"", b"", b""])

    def close(self, linger: float = 0.0) -> None:
        self.authenticator.close(0)
        super().close(linger)


class Dialer(Channel):
    """A DEALER. It queues what is sent until it is connected, and reconnects by itself."""

    def __init__(
        self, context: Context, address: Address, key: Key | None, name: bytes, retries: bool
    ) -> None:
        events = zmq.EVENT_HANDSHAKE_SUCCEEDED | (zmq.EVENT_CONNECT_RETRIED if retries else 0)
        super().__init__(context, zmq.DEALER, address, events)
        self.socket.setsockopt(zmq.ROUTING_ID, name)
        self.socket.setsockopt(zmq.RECONNECT_IVL, 50)
        self.socket.setsockopt(zmq.RECONNECT_IVL_MAX, 400)
        self.socket.setsockopt(zmq.HANDSHAKE_IVL, 0)  # a frozen peer must not look like a bad key
        if key:
            self.socket.setsockopt(zmq.CURVE_SERVERKEY, _public(key.server))
            self.socket.setsockopt(zmq.CURVE_PUBLICKEY, _public(key.client))
            self.socket.setsockopt(zmq.CURVE_SECRETKEY, key.client)
        try:
            self.socket.connect(f"tcp://{address}")
        except zmq.ZMQError as error:
            self.close()
            raise NetworkError(f"cannot connect to {address}: {error.strerror}") from None


def _public(secret: bytes) -> bytes:
    return zmq.curve_public(z85.encode(secret))
