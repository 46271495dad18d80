"""The text that closes a complete output."""

from typing import NamedTuple

import msgpack

from zlrs.formats.listing import totals_line
from zlrs.geometry.representation import Kind
from zlrs.plan.plan import Plan
from zlrs.search.work import Counts

# The first byte of `Plan.closing` gives its kind.
LITERAL, ROWWISE, ENUMERATION = b"T", b"R", b"E"


class Closing(NamedTuple):
    """Checkpoints store this encoding: add fields at the end, with a default."""

    kind: Kind  # of the output
    linearities: int
    remarks: bytes = b""  # lines between `end` and the totals

    def encoded(self) -> bytes:
        return ENUMERATION + bytes(msgpack.packb(self))


def tail(plan: Plan, totals: Counts) -> bytes:
    if plan.closing[:1] == LITERAL:
        return plan.closing[1:]
    if plan.closing[:1] == ROWWISE:
        from zlrs.plan.rowwise import rowwise_tail

        return rowwise_tail(plan, totals)
    closing = Closing(*msgpack.unpackb(plan.closing[1:]))
    return b"end\n" + closing.remarks + totals_line(closing.kind, totals, closing.linearities)
