"""Hall-Knuth estimates of subtrees, with many probes sent down together.

A Hall-Knuth probe follows one random child at each node, and weights what it meets by the
inverse of the chance of getting there. On reverse search trees almost every such probe dies early,
and the rare deep one is far too heavy. A tour keeps the same weights, but holds about `breadth`
probes alive at every depth: a node's children are kept with a chance in proportion to the node's
share of that depth. The chances are known when they are used, so a tour is unbiased.

A subtree's size grows with its top's number of children: in proportion in some trees, and doubling
with each child in those of cubes. A node's share is the mean of its shares by these two measures.
"""

import random
from array import array
from collections.abc import Callable, Sequence
from typing import NamedTuple

from zlrs.work.jobs import Guess, Job, job_depth

STRATA = 256  # depths are told apart modulo this
_FIRST_BREADTH = 0.5
_MOST_GROWTH = 6.0
_VAST = 1e300
_JOBS_A_PROBE = 16  # restarting them costs about as much as a probe's way down


class Route(NamedTuple):
    jobs: Sequence[Job]  # the last is taken first
    weights: Sequence[float]
    known: "array[float]"  # each depth's two measures, as earlier tours found them
    breadth: float
    most_nodes: int  # past this the breadth shrinks, so that the tour ends
    seed: int


class Tour(NamedTuple):
    mass: "array[float]"  # each depth's two measures
    bases: float
    rows: float
    measured_rows: float  # the weight of the rows whose length was measured
    measured_size: float
    visited: int


def probe(
    tour: Callable[[Route], Tour],
    jobs: Sequence[Job],
    weights: Sequence[float],
    nodes: int,
    seed: int,
    interrupted: Callable[[], bool],
) -> Guess:
    """Average ever broader tours, each guided by those before it, until `nodes` are spent."""
    if len(jobs) != len(weights) or not all(0 < weight < 1e100 for weight in weights):
        raise ValueError("each job needs a positive weight")
    # Shallow jobs go first, so that deep ones are weighed against what lies beside them.
    ordered = sorted(zip(jobs, weights), key=lambda pair: -job_depth(pair[0]))
    known, rng = array("d", bytes(16 * STRATA)), random.Random(seed)
    sums, breadths, breadth, visited = [0.0] * 4, 0.0, _FIRST_BREADTH, 0
    while jobs and (not breadths or visited < 0.75 * nodes):
        most_nodes = max(min(3 * (nodes - visited) // 2, 1 << 60), 64)
        chosen, heavier = _thinned(ordered, _JOBS_A_PROBE * breadth, rng)
        found = tour(Route(chosen, heavier, known, breadth, most_nodes, rng.getrandbits(64)))
        if interrupted():
            break
        widest = max(*found.mass[::2], *known[::2], len(jobs))
        whole = breadth * min(*weights, 1) >= 2 * widest  # no node was left out
        breadths += breadth
        share = 1 if whole else breadth / breadths
        sums = [old + share * (new - old) for old, new in zip(sums, found[1:5])]
        known = array("d", [old + share * (new - old) for old, new in zip(known, found.mass)])
        visited += found.visited
        breadth *= min(_MOST_GROWTH, max(0.3, (nodes - visited) / max(found.visited, 1)))
        if whole:
            break
    bases, rows, measured_rows, measured_size = sums
    size = rows * (measured_size / measured_rows) if measured_rows else 0
    # The weights of a vast tree overflow, and no message may carry an infinity or a NaN.
    bases, rows, size = (x if x < _VAST else _VAST for x in (bases, rows, size))
    return Guess(bases, rows, size, visited)


def _thinned(
    jobs: list[tuple[Job, float]], count: float, rng: random.Random
) -> tuple[list[Job], list[float]]:
    """The last `count` jobs, which are the shallowest, and ever fewer of the others."""
    chosen, weights, credit = [], [], rng.random()
    for place, (job, weight) in enumerate(jobs):
        kept = min(1.0, count / (len(jobs) - place))
        credit += kept
        if credit >= 1:
            credit -= 1
            chosen.append(job)
            weights.append(weight / kept)
    return chosen, weights


class Sampler:
    """Decides which nodes one tour visits. The kernel has its twin."""

    def __init__(self, route: Route) -> None:
        self._known, self._breadth, self._most_nodes = route[2:5]
        self._random = random.Random(route.seed).random
        self._credit: dict[int, float] = {}
        self._mass = array("d", bytes(16 * STRATA))
        self._bases = self._rows = self._size = 0.0
        self._visited = 0

    @property
    def tour(self) -> Tour:
        return Tour(self._mass, self._bases, self._rows, self._rows, self._size, self._visited)

    def count(self, weight: float, rows: int, size: int) -> None:
        self._bases += weight
        self._rows += weight * rows
        self._size += weight * size
        self._visited += 1
        if self._visited > self._most_nodes:
            self._breadth /= 2
            self._most_nodes += self._most_nodes // 8

    def weight_of_children(self, depth: int, weight: float, children: int) -> float:
        """Zero if they are left out."""
        if not children:
            return 0.0
        stratum = depth % STRATA
        shares = self._share(2 * stratum, weight * children)
        shares += self._share(2 * stratum + 1, weight * 2.0 ** min(children, 60))
        kept = min(1.0, self._breadth * shares / 2)
        if kept == 1:
            return weight
        # Systematic sampling: one draw for each depth spreads the survivors evenly.
        credit = self._credit.setdefault(stratum, self._random()) + kept
        self._credit[stratum] = credit % 1
        return weight / kept if credit >= 1 else 0.0

    def _share(self, at: int, amount: float) -> float:
        self._mass[at] += amount
        return amount / max(self._known[at], self._mass[at])
