"""Lists a polytope's vertices ahead of its search, for the sake of its volume."""

from collections.abc import Iterator

from gmpy2 import mpz

from zlrs.formats.rows import unpacked_rows
from zlrs.geometry.normal_form import Polytope
from zlrs.methods.reverse_search.engines import open_engine
from zlrs.methods.reverse_search.task import Listing, Task
from zlrs.methods.volume.moduli import Moduli, Spread
from zlrs.work.jobs import Budget

_MOST_BASES = 100_000_000  # it runs on one core


def surveyed(polytope: Polytope, seed: bytes) -> Moduli | None:
    """Return None as soon as the vertices prove too many, or their denominators too unlike."""
    spread, bases = Spread(len(polytope.columns) - 1), 0
    for vertices, count in _in_slacks(polytope):
        bases += count
        if not spread.add(vertices) or bases > _MOST_BASES:
            return None
    return spread.moduli(polytope.det, seed)


def _in_slacks(polytope: Polytope) -> Iterator[tuple[Iterator[tuple[int, ...]], int]]:
    """Batches of vertices, each with the number of bases that it took."""
    width = len(polytope.columns)
    units = [[mpz(i == j) for i in range(width)] for j in range(width)]
    task = Task.of(polytope._replace(to_user=units, divisor=mpz(1)), facets=False)
    engine = open_engine(task._replace(listing=Listing.NUMBERS).encoded(), "auto")
    jobs, size = [task.root], 1 << 12
    while jobs:
        text, jobs, counts, *_ = engine.run(jobs, Budget(size=size, nodes=size))
        yield unpacked_rows(text), counts.bases
        size = min(2 * size, 1 << 19)
