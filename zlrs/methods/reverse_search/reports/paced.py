"""Holds an engine and its report, together, to a budget."""

import time
from collections.abc import Sequence

from zlrs.work.jobs import Budget, Engine, Guess, Job, Outcome

_FIRST_NODES = 32
_GROWTH = 8


class PacedEngine:
    """A report runs after the search, and may take far longer. So time is turned into nodes."""

    def __init__(self, engine: Engine, row_for_each_node: bool) -> None:
        self._engine, self._row_for_each_node = engine, row_for_each_node
        self.name = engine.name
        self._rate = 0.0  # nodes a second
        self._most = _FIRST_NODES

    @property
    def holds_gil(self) -> bool:
        return self._engine.holds_gil

    def run(self, jobs: Sequence[Job], budget: Budget) -> Outcome:
        limits = [budget.nodes, budget.rows if self._row_for_each_node else 0]
        if budget.seconds:
            paced = 1 + int(self._rate * min(budget.seconds, 1e6)) if self._rate else 0
            limits += [self._most, paced]
        started = time.monotonic()
        nodes = min(filter(None, limits), default=0)
        outcome = self._engine.run(jobs, budget._replace(nodes=nodes))
        self._rate = outcome.counts.bases / max(time.monotonic() - started, 1e-6)
        self._most = max(self._most, _GROWTH * outcome.counts.bases)
        return outcome

    def probe(self, jobs: Sequence[Job], weights: Sequence[float], nodes: int, seed: int) -> Guess:
        return self._engine.probe(jobs, weights, nodes, seed)

    def interrupt(self, raised: bool = True) -> None:
        self._engine.interrupt(raised)
