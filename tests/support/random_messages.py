"""Well-formed messages with arbitrary content."""

from types import NoneType, UnionType
from typing import get_args, get_origin

from zlrs.protocol.messages import Message
from zlrs.work.jobs import Counts

KINDS = get_args(Message)


def random_value(kind, rng):
    if kind is NoneType:
        return None
    if get_origin(kind) is UnionType:
        return random_value(rng.choice(get_args(kind)), rng)
    if get_origin(kind) is list:
        return [random_value(get_args(kind)[0], rng) for _ in range(rng.randrange(3))]
    if kind in (bytes, memoryview):
        return rng.choice((b"", rng.randbytes(4), rng.randbytes(7), Counts(1, 1).packed()))
    choices = {
        int: (0, 1, 2, rng.randrange(40), 2**63 - 1),
        float: (0.0, 0.5, 1e300),
        bool: (False, True),
        str: ("", "status", "set", "maxc", "7", "\x1b[2J\u2212"),
    }
    if kind in choices:
        return rng.choice(choices[kind])
    return kind(*(random_value(field, rng) for field in kind.__annotations__.values()))
