"""What becomes of a row of integers: text, spaced as lrs spaces it, or packed numbers."""

from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum

from gmpy2 import mpq, mpz

from zlrs.geometry.integers import primitive
from zlrs.geometry.representation import Kind, Rational
from zlrs.work.jobs import Counts

_POSITIVE, _NEGATIVE = 1, 2  # msgpack extensions for a magnitude beyond 64 bits, little-endian


class Form(IntEnum):
    """Checkpoints store these numbers."""

    TEXT = 0
    NONE = 1  # the rows are only counted
    PACKED = 2


def written(row: Sequence[mpz], facet: bool, form: Form) -> bytes:
    """For a row with no common factor."""
    if form == Form.TEXT:
        return scaled_text("H" if facet else "V", row)
    return packed_row(row) if form == Form.PACKED else b""


def counted(rows: Sequence[Sequence[mpz]], facets: bool) -> Counts:
    leading = [] if facets else [row[0] for row in rows]
    return Counts(rows=len(rows), rays=leading.count(0), integer_vertices=leading.count(1))


def row_text(row: Iterable[Rational]) -> bytes:
    return "".join([f"{x!s} " if x < 0 else f" {x!s} " for x in row]).encode() + b"\n"


def generator(row: Sequence[mpz]) -> list[Rational]:
    """Scale a vertex to a leading 1, and a ray to the shortest whole vector."""
    return [mpq(x, row[0]) for x in row] if row[0] else primitive(row)


def scaled_text(kind: Kind, row: Sequence[mpz]) -> bytes:
    return row_text(generator(row) if kind == "V" else row)


def packed_row(row: Iterable[mpz]) -> bytes:
    """A msgpack array. The kernels write the same."""
    import msgpack

    return bytes(msgpack.packb(list(map(int, row)), default=_packed))


def unpacked_rows(data: bytes) -> Iterator[tuple[int, ...]]:
    import msgpack

    unpacker = msgpack.Unpacker(use_list=False, ext_hook=_unpacked, max_buffer_size=len(data) + 1)
    unpacker.feed(data)
    rows: Iterator[tuple[int, ...]] = unpacker
    return rows


def _packed(x: int) -> object:
    import msgpack

    magnitude = abs(x).to_bytes((x.bit_length() + 7) // 8, "little")
    return msgpack.ExtType(_NEGATIVE if x < 0 else _POSITIVE, magnitude)


def _unpacked(sign: int, magnitude: bytes) -> int:
    x = int.from_bytes(magnitude, "little")
    return -x if sign == _NEGATIVE else x
