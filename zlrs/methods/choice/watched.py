"""A search that tells its course which rows it writes, or leaves out those of an earlier search."""

from collections.abc import Sequence
from typing import NamedTuple

import msgpack

from zlrs.formats.repeats import Written
from zlrs.formats.rows import Form
from zlrs.methods.reverse_search import engines
from zlrs.methods.reverse_search.task import LISTINGS, Task
from zlrs.work.jobs import Budget, Engine, EngineChoice, Guess, Job, Outcome


class Watched(NamedTuple):
    """Checkpoints store this encoding: add fields at the end, with a default."""

    search: bytes
    form: Form
    telling: bool  # whether its rows are its findings too
    written: bytes  # rows to leave out

    def encoded(self) -> bytes:
        if not (self.telling or self.written):
            return self.search
        return b"W" + bytes(msgpack.packb(self))


def open_engine(task: bytes, choice: EngineChoice) -> Engine:
    try:
        search, form, telling, rows = msgpack.unpackb(task[1:])
        inner = Task.decoded(search)
        written = Written(rows, inner.facets, Form(form))
    except (TypeError, msgpack.UnpackException) as error:
        raise ValueError("malformed task") from error
    engine = engines.open_engine(inner._replace(listing=LISTINGS[written.form]).encoded(), choice)
    return _WatchedEngine(engine, written, bool(telling))


class _WatchedEngine:
    def __init__(self, engine: Engine, written: Written, telling: bool) -> None:
        self._engine, self._written, self._telling = engine, written, telling
        self.name = engine.name

    @property
    def holds_gil(self) -> bool:
        return self._engine.holds_gil

    def run(self, jobs: Sequence[Job], budget: Budget) -> Outcome:
        outcome = self._engine.run(jobs, budget)
        text, counts = self._written.left_out_of(outcome.text, outcome.counts)
        return outcome._replace(text=text, counts=counts, findings=outcome.text * self._telling)

    def probe(self, jobs: Sequence[Job], weights: Sequence[float], nodes: int, seed: int) -> Guess:
        return self._engine.probe(jobs, weights, nodes, seed)

    def interrupt(self, raised: bool = True) -> None:
        self._engine.interrupt(raised)
