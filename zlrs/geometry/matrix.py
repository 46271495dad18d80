"""A matrix of integers in bytes, for the kernels and for checkpoints."""

import struct
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from gmpy2 import mpz


class Matrix(NamedTuple):
    """Signed little-endian integers of `size` bytes each, column after column."""

    height: int
    size: int  # a multiple of 8
    data: bytes

    @staticmethod
    def of(columns: Sequence[Sequence[mpz]]) -> "Matrix":
        entries = list(chain.from_iterable(columns))
        size = max(max(entries), -min(entries)).bit_length() // 64 * 8 + 8
        if size == 8:
            return Matrix(len(columns[0]), size, struct.pack(f"<{len(entries)}q", *entries))
        data = b"".join([x.to_bytes(size, "little", signed=True) for x in entries])
        return Matrix(len(columns[0]), size, data)

    @property
    def is_sound(self) -> bool:
        """For one that has arrived from elsewhere."""
        height, size, data = self
        typed = (type(height), type(size), type(data)) == (int, int, bytes)
        return (
            typed
            and min(height, size, len(data)) > 0
            and not (size % 8 or len(data) % (height * size))
        )

    @property
    def width(self) -> int:
        return len(self.data) // (self.height * self.size)

    def columns(self) -> list[list[mpz]]:
        height, size, data = self
        entries = [
            mpz.from_bytes(data[at : at + size], "little", signed=True)
            for at in range(0, len(data), size)
        ]
        return [entries[at : at + height] for at in range(0, len(entries), height)]
