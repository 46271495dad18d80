"""How much work a search looks like, for the choices that are made before a run starts."""

import time

from zlrs.methods.reverse_search.engines import open_engine
from zlrs.methods.reverse_search.task import Listing, Task
from zlrs.work.jobs import Budget, EngineChoice

_FIRST_NODES = 500
_PLAIN_BASES_A_ROW = 2.0


class Effort:
    """Its probes are seeded and budgeted in nodes, so only their timing varies from run to run."""

    def __init__(self, task: Task, choice: EngineChoice) -> None:
        self._root = [task.root]
        self._engine = open_engine(task._replace(listing=Listing.COUNTS).encoded(), choice)
        started = time.thread_time()
        _, unfinished, counts, *_ = self._engine.run(self._root, Budget(nodes=_FIRST_NODES))
        self.spent, self._visited = time.thread_time() - started, counts.bases
        self.is_short = not unfinished
        self.bases, self._rows, self._weight = float(counts.bases), float(counts.rows), 0
        if unfinished:
            self.probe()

    @property
    def is_plain(self) -> bool:
        """Whether most bases are rows, so that no method has much less to do."""
        return self.bases < _PLAIN_BASES_A_ROW * self._rows

    @property
    def seconds(self) -> float:
        return self.bases * self.spent / self._visited

    def probe(self) -> None:
        """With as many nodes again. A vast tree looks larger with each, as its depths are found."""
        started, nodes = time.thread_time(), max(self._visited, 2 * _FIRST_NODES)
        guess = self._engine.probe(self._root, [1.0], nodes, seed=self._visited)
        self.spent += time.thread_time() - started
        self._visited, self._weight = self._visited + (guess.visited or nodes), self._weight + nodes
        self.bases += (guess.bases - self.bases) * nodes / self._weight
        self._rows += (guess.rows - self._rows) * nodes / self._weight
