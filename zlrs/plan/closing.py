"""The text that closes a complete enumeration."""

from typing import Any, NamedTuple

from zlrs.formats.listing import totals_line
from zlrs.geometry.representation import Kind
from zlrs.work.jobs import Counts
from zlrs.work.plan import Plan


class Closing(NamedTuple):
    """Checkpoints store this encoding: add fields at the end, with a default."""

    kind: Kind  # of the output
    linearities: int
    remarks: bytes = b""  # lines between `end` and the totals
    max_depth: int = -1
    volume: tuple[Any, ...] | None = None  # the fields of a `Volume`, if one was asked for
    estimates: bool = False

    def encoded(self) -> bytes:
        import msgpack

        return b"E" + bytes(msgpack.packb(self))

    @staticmethod
    def of(plan: Plan) -> "Closing":
        import msgpack

        return Closing(*msgpack.unpackb(plan.closing[1:], use_list=False))


def tail(plan: Plan, totals: Counts) -> bytes:
    return tail_of(Closing.of(plan), plan, totals)


def tail_of(closing: Closing, plan: Plan, totals: Counts) -> bytes:
    limits = _limits_reached(plan, closing, totals)
    volume = estimates = ""
    if closing.volume or closing.estimates:
        from zlrs.methods.volume.planning import Volume
        from zlrs.methods.volume.report import volume_lines
        from zlrs.plan.figures import estimate_lines

        asked = Volume(*closing.volume) if closing.volume else None
        if asked:
            volume = volume_lines(asked, totals, whole=not limits)
        if closing.estimates:
            estimates = estimate_lines(closing.kind, asked, totals, _is_stopped(plan, totals))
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
