"""With many rows in few dimensions, one hull settles them all."""

from typing import NamedTuple

from zlrs.methods.hull.contract import Generators, Hull
from zlrs.methods.hull.planning import finish, prepared, suits

# A boundary that grows past this has cost more than a linear program for each row would.
_BYTES_A_ROW = 100_000
_MOST_BYTES = 1 << 30


class Needed(NamedTuple):
    rows: list[int]  # rising; of rows in one direction, the last
    hull: Hull


def needed_rows(generators: Generators) -> Needed | None:
    """Return None if a hull would not pay, or if some rows are equations or lines."""
    if not suits(generators, ()):
        return None
    count, start = len(generators.rows), prepared(generators, (), "auto")
    if not (start and finish(start.hull, min(count * _BYTES_A_ROW, _MOST_BYTES))):
        return None
    extreme = start.hull.extreme()
    return None if extreme is None else Needed([i for i in extreme if i < count], start.hull)
