"""The text that closes a complete output."""

from __future__ import annotations

from typing import Any, NamedTuple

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
    max_depth: int = -1
    volume: tuple[Any, ...] | None = None  # the fields of a `Volume`, if one was asked for
    estimates: bool = False

    def encoded(self) -> bytes:
        return ENUMERATION + bytes(msgpack.packb(self))

    @staticmethod
    def of(plan: Plan) -> Closing:
        return Closing(*msgpack.unpackb(plan.closing[1:], use_list=False))


def tail(plan: Plan, totals: Counts) -> bytes:
    if plan.closing[:1] == LITERAL:
        return plan.closing[1:]
    if plan.closing[:1] == ROWWISE:
        from zlrs.plan.rowwise import rowwise_tail

        return rowwise_tail(plan, totals)
    closing = Closing.of(plan)
    limits = _limits_reached(plan, closing, totals)
    volume = estimates = ""
    if closing.volume or closing.estimates:
        from zlrs.plan.figures import estimate_lines, volume_lines

        volume = volume_lines(closing, totals, whole=not limits)
        estimates = estimate_lines(closing, totals, stopped=_is_stopped(plan, totals))
    if limits:
        limits += "*The search reached a limit, so the list may be incomplete\n"
    summary = totals_line(closing.kind, totals, closing.linearities)
    return b"end\n" + closing.remarks + (limits + volume).encode() + summary + estimates.encode()


def _is_stopped(plan: Plan, totals: Counts) -> bool:
    return 0 < plan.max_rows <= totals.rows or 0 < plan.max_bases <= totals.bases


def _limits_reached(plan: Plan, closing: Closing, totals: Counts) -> str:
    """In lrs's words."""
    lines = ""
    if 0 <= closing.max_depth <= totals.depth:
        lines += f"*Tree truncated at depth {closing.max_depth}\n"
    if 0 < plan.max_rows <= totals.rows:
        lines += f"*Maximum number of output lines = {plan.max_rows}\n"
    if 0 < plan.max_bases <= totals.bases:
        lines += f"*maxcobases = {plan.max_bases}\n"
    return lines
