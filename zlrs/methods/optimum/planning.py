"""The answer to `lponly`, in lrs's shape."""

from collections.abc import Iterable, Sequence
from operator import mul

from gmpy2 import mpq, mpz

from zlrs.formats.options import Options
from zlrs.formats.rows import generator, row_text
from zlrs.geometry.elimination import Row
from zlrs.geometry.integers import primitive
from zlrs.geometry.linear_program import Program, Solution
from zlrs.geometry.representation import Rational, Representation

_INFEASIBLE = b"No feasible solution\n"


def optimum_text(polyhedron: Representation, options: Options) -> bytes:
    """With no objective, any feasible point is optimal."""
    objective = options.maximize or options.minimize or (mpz(0),) * polyhedron.width
    falling = [-c for c in objective] if options.maximize else list(objective)
    cost, rows = primitive(falling), [primitive(row) for row in polyhedron.rows]
    program = None
    if polyhedron.kind == "H":
        program = Program.of(rows, polyhedron.width, polyhedron.linear)
        solution = program.minimise(cost) if program else None
    else:
        solution = best_generator(rows, polyhedron.linear, cost)
    if not solution:
        return _INFEASIBLE
    point = generator(solution.point)
    if solution.ray:
        return b"*Unbounded solution\n" + row_text(point) + row_text(generator(solution.ray))
    lines = [
        f"*Obj={_value(objective, point)}     pivots={solution.pivots} ",
        _listed("*Primal:", "x", enumerate(point[1:])),
    ]
    if program:
        scale = _ratio(falling, cost)
        duals = program.multipliers(cost).items()
        unscaled = ((i, y * scale / _ratio(polyhedron.rows[i], rows[i])) for i, y in duals)
        lines.append(_listed("*Dual:", "y", unscaled))
    return row_text(point) + "\n\n".join(lines).encode() + b"\n"


def best_generator(rows: list[Row], lines: frozenset[int], cost: Row) -> Solution | None:
    if not rows:
        return None
    origin = [mpz(1)] + [mpz(0)] * (len(cost) - 1)
    points = [row for row in rows if row[0]] or [origin]
    rays = [row for row in rows if not row[0]] + [[-x for x in rows[i]] for i in sorted(lines)]
    best = min(points, key=lambda point: mpq(_value(cost, point), point[0]))
    return Solution(best, next((ray for ray in rays if _value(cost, ray) < 0), None), 0)


def _value(form: Sequence[Rational], point: Sequence[Rational]) -> Rational:
    return sum(map(mul, form, point), mpz(0))


def _ratio(row: Sequence[Rational], whole: Row) -> mpq:
    """What the row is as a multiple of its primitive form."""
    return next((mpq(x) / y for x, y in zip(row, whole) if y), mpq(1))


def _listed(title: str, letter: str, values: Iterable[tuple[int, Rational]]) -> str:
    return f"{title} " + "".join(f"{letter}_{i + 1}={'' if x < 0 else ' '}{x} " for i, x in values)
