"""Lists a polytope's vertices ahead of its search, for the sake of its volume."""

import time
from collections.abc import Iterator

from gmpy2 import mpz

from zlrs.formats.rows import unpacked_rows
from zlrs.geometry.normal_form import Polytope
from zlrs.methods.reverse_search.engines import open_engine
from zlrs.methods.reverse_search.task import Listing, Task
from zlrs.methods.volume.moduli import Moduli, Spread
from zlrs.work.jobs import Budget

_MOST_SECONDS = 5.0  # it runs on one core, with no progress to show and no checkpoint


def surveyed(polytope: Polytope, seed: bytes) -> Moduli | None:
    """Return None as soon as the vertices prove too many, or their denominators too unlike."""
    spread, deadline = Spread(len(polytope.columns) - 1), time.monotonic() + _MOST_SECONDS
    for vertices in _in_slacks(polytope):
        if not spread.add(vertices) or time.monotonic() > deadline:
            return None
    return spread.moduli(polytope.det, seed)


def _in_slacks(polytope: Polytope) -> Iterator[Iterator[tuple[int, ...]]]:
    """Batches of vertices."""
    width = len(polytope.columns)
    units = [[mpz(i == j) for i in range(width)] for j in range(width)]
    task = Task.of(polytope._replace(to_user=units, divisor=mpz(1)), facets=False)
    engine = open_engine(task._replace(listing=Listing.NUMBERS).encoded(), "auto")
    jobs, size = [task.root], 1 << 12
    while jobs:
        text, jobs, *_ = engine.run(jobs, Budget(size=size, nodes=size))
        yield unpacked_rows(text)
        size = min(2 * size, 1 << 19)
