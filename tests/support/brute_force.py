"""Converts small polyhedra by trying every subset of rows. It shares no code with zlrs."""

from fractions import Fraction
from itertools import combinations
from math import gcd, lcm
from typing import NamedTuple


class Answer(NamedTuple):
    """Equal for any two right answers. A repeated row shows."""

    linearities: list
    rows: list


def whole(row):
    row = [Fraction(int(x.numerator), int(x.denominator)) for x in row]
    scale = lcm(*(x.denominator for x in row))
    row = [int(x * scale) for x in row]
    divisor = gcd(*row) or 1
    return tuple(x // divisor for x in row)


def reduced(row, basis):
    for column, pivot in basis.items():
        if row[column]:
            row = whole([x * pivot[column] - row[column] * y for x, y in zip(row, pivot)])
    return row


def echelon(rows):
    """The span's reduced basis, each row under the index of its last nonzero entry."""
    basis = {}
    for row in rows:
        row = reduced(whole(row), basis)
        if any(row):
            column = max(j for j, x in enumerate(row) if x)
            row = row if row[column] > 0 else tuple(-x for x in row)
            basis = {j: reduced(old, {column: row}) for j, old in basis.items()} | {column: row}
    return basis


def kernel(rows, width):
    basis = echelon(rows)
    return [
        whole(
            [
                Fraction(-basis[j][free], basis[j][j]) if j in basis else int(j == free)
                for j in range(width)
            ]
        )
        for free in range(width)
        if free not in basis
    ]


def canonical(linearities, rows):
    basis = echelon(linearities)
    assert len(basis) == len(linearities), "the linearities are not independent"
    return Answer(sorted(basis.values()), sorted(reduced(whole(row), basis) for row in rows))


def extreme_rays(inequalities, equations, width):
    lines = kernel(inequalities + equations, width)
    fixed = list(echelon(equations + lines).values())
    rays = set()
    for tight in combinations(inequalities, width - len(fixed) - 1) if len(fixed) < width else ():
        for ray in only if len(only := kernel(fixed + list(tight), width)) == 1 else ():
            values = [sum(a * y for a, y in zip(row, ray)) for row in inequalities]
            if min(values) >= 0:
                rays.add(ray)
            elif max(values) <= 0:
                rays.add(tuple(-y for y in ray))
    return lines, rays


def convert(polyhedron):
    width = polyhedron.width
    unit = (1,) + (0,) * (width - 1)
    rows = [whole(row) for row in polyhedron.rows]
    equations = [row for i, row in enumerate(rows) if i in polyhedron.linear]
    others = [row for i, row in enumerate(rows) if i not in polyhedron.linear]
    if polyhedron.kind == "H":
        lines, rays = extreme_rays([*others, unit], equations, width)
        return canonical(lines, rays) if any(ray[0] for ray in rays) else Answer([], [])
    if not rows:
        return Answer([], [tuple(-x for x in unit)])
    if not any(row[0] for row in rows):
        others.append(unit)
    answer = canonical(*extreme_rays(others, equations, width))
    return answer._replace(rows=[row for row in answer.rows if row != unit])
