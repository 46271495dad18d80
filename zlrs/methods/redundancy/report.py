"""The answer of redund and minrep. All the rows come at the end, as the size line precedes them."""

from typing import NamedTuple

import msgpack

from zlrs.formats.listing import block
from zlrs.geometry.representation import Kind
from zlrs.work.jobs import Counts
from zlrs.work.plan import Plan


class Closing(NamedTuple):
    """Checkpoints store this encoding: add fields at the end, with a default."""

    kind: Kind
    width: int
    rows: list[bytes]  # as text
    declared: int  # the rows that the input itself lists
    equations: list[int]
    removed: list[int]
    undecided: list[int]  # the row that each mark stands for
    remarks: bytes

    def encoded(self) -> bytes:
        return b"R" + bytes(msgpack.packb(self))


def tail(plan: Plan, totals: Counts) -> bytes:
    closing = Closing(*msgpack.unpackb(plan.closing[1:]))
    removed = removed_rows(closing.removed, closing.undecided, totals)
    skipped = removed.union(closing.equations)
    order = closing.equations + [i for i in range(len(closing.rows)) if i not in skipped]
    rows = [closing.rows[i] for i in order]
    listed = sorted(i + 1 for i in removed if i < closing.declared)
    matrix = block(closing.kind, closing.width, rows, len(closing.equations))
    return matrix + summary(closing.declared, closing.width, listed) + closing.remarks


def summary(declared: int, width: int, listed: list[int]) -> bytes:
    """`listed` are the redundant rows, from 1."""
    report = f"*Input had {declared} rows and {width} columns\n"
    if listed:
        report += f"* {len(listed)} redundant row(s) found:\n {' '.join(map(str, listed))}\n"
    else:
        report += "*No redundant rows found\n"
    return report.encode()


def removed_rows(removed: list[int], undecided: list[int], totals: Counts) -> set[int]:
    return {*removed, *(undecided[mark] for mark in totals.marks if mark < len(undecided))}
