"""What a search tells a report about one basis."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from zlrs.work.jobs import Counts


class Basis(NamedTuple):
    number: int  # among the bases of this run of the engine, from 1
    depth: int
    first: bool  # whether this is the one basis of its vertex that would print it
    cobasis: Sequence[int]  # labels, rising; a ray that is an edge of the tree has one fewer
    tight: Sequence[int]  # basic labels whose slack is zero, rising
    # In decimal, with spaces between: det, then det times each slack of the root's cobasis.
    slacks: bytes
    row: bytes  # as it would be printed; empty for the inequality 1 >= 0


# Turns one run's bases into text. It is given the counts of a plain run, and corrects them.
Report = Callable[[Sequence[Basis], Counts], tuple[bytes, Counts]]
