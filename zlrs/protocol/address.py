"""HOST:PORT, as users write it."""

from typing import NamedTuple

DEFAULT_PORT = 7577
DEFAULT_BROKER = f"127.0.0.1:{DEFAULT_PORT}"


class NetworkError(Exception):
    """An address or a key cannot be used. The text is for the user."""


class Address(NamedTuple):
    host: str  # a name, a number, "*" for all of this host's, or nothing
    port: int  # 0 for any

    @staticmethod
    def parse(text: str, default_port: int = DEFAULT_PORT) -> "Address":
        """Read HOST:PORT, [IPV6]:PORT, or a host alone. Raise ValueError."""
        text = text.removeprefix("tcp://")
        if text.startswith("["):
            host, bracket, port = text[1:].partition("]")
            if not bracket or port[:1] not in ("", ":"):
                raise ValueError("expected [ADDRESS]:PORT")
            port = port[1:]
        elif text.count(":") > 1:
            host, port = text, ""
        else:
            host, _, port = text.partition(":")
        if port == "*":
            port = "0"
        if port and not (
            port.isascii() and port.isdigit() and len(port) <= 5 and int(port) < 65536
        ):
            raise ValueError("expected HOST:PORT, with a port up to 65535")
        if host.isdigit() or not all(c.isalnum() or c in ".-_:%*" for c in host):
            raise ValueError("expected HOST:PORT")
        return Address(host, int(port) if port else default_port)

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_wildcard(self) -> bool:
        return self.host in ("", "*", "0.0.0.0", "::")

    @property
    def is_loopback(self) -> bool:
        """For a resolved address."""
        return self.host == "::1" or self.host.removeprefix("::ffff:").startswith("127.")

    def resolve(self) -> list["Address"]:
        """Return the host's numeric addresses, IPv4 first."""
        import socket

        try:
            found = socket.getaddrinfo(self.host or "127.0.0.1", None, type=socket.SOCK_STREAM)
        except (OSError, UnicodeError) as error:
            raise NetworkError(f"cannot find the host {self.host}: {error}") from None
        flags = socket.NI_NUMERICHOST | socket.NI_NUMERICSERV  # keeps a link-local scope
        hosts = dict.fromkeys(socket.getnameinfo(entry[4], flags)[0] for entry in found)
        return [Address(host, self.port) for host in sorted(hosts, key=lambda host: ":" in host)]

    def is_taken(self) -> bool:
        """Return whether another program listens at this resolved address."""
        import errno
        import socket

        try:
            with socket.socket(socket.AF_INET6 if ":" in self.host else socket.AF_INET) as trial:
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                trial.bind(self)
        except OSError as error:
            return error.errno == errno.EADDRINUSE
        return False

    def source(self) -> "Address":
        """Return this host's end of the route to a resolved address. No packet is sent."""
        import socket

        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            with socket.socket(family, socket.SOCK_DGRAM) as route:
                route.connect((self.host, self.port))
                return Address(route.getsockname()[0], 0)
        except OSError as error:
            raise NetworkError(f"no route to {self}: {error.strerror}") from None
