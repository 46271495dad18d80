"""A cone as bytes, for checkpoints and for other hosts. All numbers are little-endian.

The header's five 32-bit words are the columns, the rank, the numbers of lines and of rays, and the
bytes of an entry: 1, 2, 4 or a multiple of 8. The signed entries of the lines and then of the rays
follow. Last come the rays' zero sets, in 64-bit words, from the first word's top bit on.
"""

import struct

from gmpy2 import mpz

from zlrs.methods.double_description.statement import Description

_HEADER = struct.Struct("<5I")


def image_of(cone: Description) -> bytes:
    entries = [x for vector in (*cone.lines, *(ray for _, ray in cone.rays)) for x in vector]
    size = max((x.bit_length() for x in entries), default=0) // 64 * 8 + 8
    words = _words(cone.columns)
    parts = [_HEADER.pack(cone.columns, cone.rank, len(cone.lines), len(cone.rays), size)]
    parts += [x.to_bytes(size, "little", signed=True) for x in entries]
    for zeros, _ in cone.rays:
        big_endian = (zeros << 64 * words - cone.columns).to_bytes(8 * words)
        parts.append(struct.pack(f"<{words}Q", *struct.unpack(f">{words}Q", big_endian)))
    return b"".join(parts)


def description_in(image: bytes, width: int, rows: int) -> Description:
    """Raise ValueError unless it can be the cone of a system of this size."""
    cone = Description(0)
    header = _HEADER.unpack_from(image.ljust(_HEADER.size, b"\xff"))
    cone.columns, cone.rank, lines, rays, size = header
    words, middle = _words(cone.columns), _HEADER.size + (lines + rays) * width * size
    sized = size in (1, 2, 4) or (0 < size <= 1 << 30 and size % 8 == 0)
    if not sized or cone.columns > rows or len(image) != middle + 8 * words * rays:
        raise ValueError("malformed cone")
    places = range(_HEADER.size, middle, size)
    entries = [mpz.from_bytes(image[at : at + size], "little", signed=True) for at in places]
    vectors = [entries[at : at + width] for at in range(0, len(entries), width)]
    padded = [
        int.from_bytes(struct.pack(f">{words}Q", *parts))
        for parts in struct.iter_unpack(f"<{words}Q", image[middle:])
    ]
    padding = 64 * words - cone.columns
    zeros = [z >> padding for z in padded]
    if cone.rank + lines > width or padded != [z << padding for z in sorted(set(zeros))]:
        raise ValueError("malformed cone")
    cone.lines, cone.rays = vectors[:lines], list(zip(zeros, vectors[lines:]))
    return cone


def _words(columns: int) -> int:
    return max((columns + 63) // 64, 1)
