"""Many linear programs on one matrix. Floating point suggests, and exact arithmetic decides.

Short fractions near the suggestion often prove it. Otherwise the exact simplex method starts there.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count
from typing import TYPE_CHECKING, NamedTuple

from gmpy2 import mpq, mpz

from zlrs.geometry.elimination import Row
from zlrs.geometry.integers import primitive
from zlrs.geometry.representation import Rational
from zlrs.methods.projection.sparse import Factors, SparseRows, Vector
from zlrs.native.loader import is_native
from zlrs.work.jobs import EngineChoice

if TYPE_CHECKING:
    from zlrs.methods.projection.guesses import Guess


class Optimum(NamedTuple):
    point: Row  # a positive denominator, then the numerators
    weights: Vector  # of rows that are tight there, and make a positive multiple of the cost


class WarmProgram:
    """Minimises c.x where A x >= b, with equality in the first rows.

    The columns must be independent, and so must the equations. There must be an optimum.
    """

    def __init__(self, rows: Sequence[Row], equations: int, engine: EngineChoice) -> None:
        self._matrix, self._equations = SparseRows(rows, len(rows[0])), equations
        self._basis: list[int] = []
        self._guesser = None
        if is_native(engine):
            from zlrs.methods.projection.guesses import Guesser

            self._guesser = Guesser(self._matrix, equations)

    def minimise(self, cost: Row, bounds: Row) -> Optimum:
        if guess := self._guesser and self._guesser.guess(cost, bounds):
            self._basis = guess.basis
            if proven := self._proven(guess, cost, bounds):
                return proven
        target = {j: x for j, x in enumerate(cost) if x}
        factors = self._optimal(self._feasible(self._factored(), target, bounds), target, bounds)
        self._basis = factors.basis
        return Optimum(primitive([mpz(1), *factors.point(bounds)]), factors.weights(target))

    def _proven(self, guess: "Guess", cost: Row, bounds: Row) -> Optimum | None:
        if not (guess.point and guess.weights):
            return None
        point = list(map(mpz, guess.point))
        weights = {i: mpz(w) for i, w in zip(guess.basis, guess.weights) if w}
        slacks = self._slacks(point, bounds)
        tight = not any(slacks[i] for i in chain(guess.basis, range(self._equations)))
        if not tight or min(slacks) < 0 or self._falling(weights):
            return None
        made = self._matrix.combined(weights)
        return Optimum(point, weights) if primitive(made) == primitive(cost) else None

    def _factored(self) -> Factors:
        """If the rows of the basis are dependent, others fill in."""
        rows, equations = self._matrix.rows, range(self._equations)
        chosen = sorted({*equations, *self._basis}, key=lambda i: len(rows[i]))
        factors = Factors(self._matrix, chosen)
        if len(chosen) == len(factors.basis) == self._matrix.width:
            return factors
        others = sorted(range(len(rows)), key=lambda i: len(rows[i]))
        factors = Factors(self._matrix, chain(equations, chosen, others))
        if len(factors.basis) < self._matrix.width:
            raise ValueError("the program's columns are dependent")
        return factors

    def _feasible(self, factors: Factors, cost: Vector, bounds: Row) -> Factors:
        """The dual simplex method, on a cost for which the first basis is optimal."""
        for pivots in count():
            slacks = self._slacks(primitive([mpz(1), *factors.point(bounds)]), bounds)
            if not (violated := {i: x for i, x in enumerate(slacks) if x < 0}):
                break
            if not pivots:
                flipped = {i: abs(w) for i, w in factors.weights(cost).items()}
                cost = {j: x for j, x in enumerate(self._matrix.combined(flipped)) if x}
            entering = self._chosen(violated, pivots)
            weights, shares = factors.weights(cost), factors.weights(self._matrix.rows[entering])
            leaving = self._least(
                {i: mpq(weights.get(i, 0), x) for i, x in shares.items() if x > 0}
            )
            factors = self._exchanged(factors, leaving, entering)
        return factors

    def _optimal(self, factors: Factors, cost: Vector, bounds: Row) -> Factors:
        for pivots in count():
            if not (falling := self._falling(factors.weights(cost))):
                break
            leaving = self._chosen(falling, pivots)
            edge = primitive(factors.point(defaultdict(mpz, {leaving: mpz(1)})))
            slacks = self._slacks(primitive([mpz(1), *factors.point(bounds)]), bounds)
            rates = enumerate(self._matrix.times(edge))
            entering = self._least({i: mpq(slacks[i], -x) for i, x in rates if x < 0})
            factors = self._exchanged(factors, leaving, entering)
        return factors

    def _slacks(self, point: Row, bounds: Row) -> list[Rational]:
        return [x - b * point[0] for x, b in zip(self._matrix.times(point[1:]), bounds)]

    def _falling(self, weights: Vector) -> Vector:
        return {i: w for i, w in weights.items() if w < 0 and i >= self._equations}

    def _chosen(self, negative: Vector, pivots: int) -> int:
        """Bland's rule is slow, but cannot cycle."""
        late = pivots > 8 * self._matrix.width
        return min(negative) if late else min(negative, key=negative.__getitem__)

    def _least(self, ratios: Vector) -> int:
        found = [(x, i) for i, x in ratios.items() if i >= self._equations]
        if not found:
            raise ValueError("the program has no optimum")
        return min(found)[1]

    def _exchanged(self, factors: Factors, leaving: int, entering: int) -> Factors:
        self._basis = [entering if i == leaving else i for i in factors.basis]
        return self._factored()
