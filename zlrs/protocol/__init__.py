"""Messages, their encoding, sockets and keys. Private: not part of the public API."""
