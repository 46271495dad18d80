"""Lists a polytope's vertices ahead of its search, for the sake of its volume."""

import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gmpy2 import mpz

from zlrs.formats.rows import unpacked_rows
from zlrs.geometry.normal_form import NormalForm
from zlrs.geometry.vectors import dot
from zlrs.methods.reverse_search.engines import open_engine
from zlrs.methods.reverse_search.task import Listing, Task
from zlrs.methods.volume.moduli import Spread
from zlrs.work.jobs import Budget

Vertices = Iterable[Sequence[int]]  # each a denominator and the numerators

_MOST_SECONDS = 1.0  # on one core, with no progress to show; the rest becomes a stage of the run


class Survey(NamedTuple):
    spread: Spread
    task: bytes = b""  # lists the vertices in the slacks of the root's cobasis
    jobs: bytes = b""  # those that are left of it


def surveyed(
    form: NormalForm, whole: list[list[mpz]], seed: bytes, known: Vertices | None
) -> Survey:
    """`known` has every vertex, if it is given, and may have other points of the polytope."""
    assert form.polytope
    polytope, width = form.polytope, len(form.polytope.columns)
    spread = Spread.of(width - 1, polytope.det, seed)
    if known is not None:
        total = [int(sum(x)) for x in zip(*(whole[rows[0]] for rows in form.sources[1 - width :]))]
        return Survey(spread.plus((row[0], dot(total, row)) for row in known))
    units = [[mpz(i == j) for i in range(width)] for j in range(width)]
    task = Task.of(polytope._replace(to_user=units, divisor=mpz(1)), facets=False)
    encoded, started = task._replace(listing=Listing.NUMBERS).encoded(), time.monotonic()
    engine, jobs, size = open_engine(encoded, "auto"), [task.root], 1 << 12
    while jobs and spread.is_narrow:
        if (left := started + _MOST_SECONDS - time.monotonic()) <= 0:
            return Survey(spread, encoded, b"".join(jobs))
        text, jobs, *_ = engine.run(jobs, Budget(size=size, seconds=left))
        spread, size = spread.plus(unpacked_rows(text)), min(2 * size, 1 << 19)
    return Survey(spread)
