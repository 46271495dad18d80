"""Projection by listing the vertices and rays, dropping their columns, and converting back."""

from collections.abc import Iterable

from gmpy2 import mpz

from zlrs.formats.rows import Form, unpacked_rows
from zlrs.geometry.elimination import Row, shortened
from zlrs.geometry.normal_form import NormalForm, normal_form
from zlrs.geometry.representation import Representation
from zlrs.methods.hull import engine as hull_engine
from zlrs.methods.hull.planning import generators_of, listed, prepared, suits
from zlrs.methods.projection.ways import Steps, Way, dense_seconds
from zlrs.methods.reverse_search.engines import open_engine
from zlrs.methods.reverse_search.task import Listing, Task
from zlrs.work.jobs import Budget, Engine, EngineChoice, Job

_STEP = Budget(seconds=0.02)
_MOST_ENTRIES = 5_000_000  # of the rows that it remembers
_MOST_BYTES = 1 << 29


def by_listing(rows: list[Row], kept: int, engine: EngineChoice) -> Way:
    """Gives up if the rows are too many to hold."""
    yield 2 * dense_seconds(rows)
    form = normal_form(Representation("H", len(rows[0]), rows))
    generators = yield from _searched(form, kept, False, engine)
    if generators is None:
        return None
    lines = [[sign * x for x in line[:kept]] for line in form.linearities for sign in (1, -1)]
    generators += filter(any, [*lines, form.apex[:kept]] if form.apex else lines)
    shadow = Representation("V", kept, generators)
    points = generators_of(shadow)
    if suits(points, ()) and (start := prepared(points, (), engine)):
        while start.hull.facets is None:
            if start.hull.grow() > _MOST_BYTES:
                return None
            yield 0.0
        task = listed(start, "H", Form.PACKED)
        assert task
        writer = hull_engine.open_engine(task.encoded(), engine)
        return (yield from _gathered(writer, task.jobs(0), kept))
    yield 2 * dense_seconds(generators)
    return (yield from _searched(normal_form(shadow), kept, True, engine))


def _searched(form: NormalForm, kept: int, facets: bool, engine: EngineChoice) -> Way:
    if not (polytope := form.polytope):
        return []
    polytope = polytope._replace(to_user=[column[:kept] for column in polytope.to_user])
    task = Task.of(polytope, facets)._replace(listing=Listing.NUMBERS)
    return (yield from _gathered(open_engine(task.encoded(), engine), [task.root], kept))


def _gathered(engine: Engine, jobs: list[Job], width: int) -> Steps[list[Row] | None]:
    found: set[tuple[int, ...]] = set()
    while jobs:
        outcome = engine.run(jobs, _STEP._replace(size=1 << 18))
        found.update(unpacked_rows(outcome.text))
        if len(found) * width > _MOST_ENTRIES:
            return None
        jobs = outcome.unfinished
        yield 0.0
    return _rows(filter(any, found))


def _rows(vectors: Iterable[tuple[int, ...]]) -> list[Row]:
    return [shortened(list(map(mpz, vector))) for vector in vectors]
