"""Slow, plain answers about redundancy and projection that share no code with zlrs."""

from fractions import Fraction


def in_cone(vectors, target):
    """Whether the target is a nonnegative combination, by phase one with Bland's rule."""
    count = len(vectors)
    table = [
        [Fraction(x if t >= 0 else -x) for x in (*(v[j] for v in vectors), t)]
        for j, t in enumerate(target)
    ]
    basis = [count + j for j in range(len(table))]
    while True:
        artificial = [row for row, b in zip(table, basis) if b >= count]
        if not any(row[-1] for row in artificial):
            return True
        s = next((k for k in range(count) if sum(row[k] for row in artificial) > 0), None)
        if s is None:
            return False
        *_, r = min((row[-1] / row[s], basis[i], i) for i, row in enumerate(table) if row[s] > 0)
        pivot = [x / table[r][s] for x in table[r]]
        table = [[x - row[s] * y for x, y in zip(row, pivot)] for row in table]
        table[r], basis[r] = pivot, s


def negated(row):
    return [-x for x in row]


def spanning(kind, width, rows, linear):
    """Vectors whose cone is all the valid inequalities (H), or the polyhedron's own cone (V)."""
    constant = [[1] + [0] * (width - 1)] if kind == "H" else []
    return [*rows, *(negated(rows[i]) for i in linear), *constant]


def is_empty(width, rows, linear):
    return in_cone(spanning("H", width, rows, linear), [-1] + [0] * (width - 1))


def same_cone(these, those):
    return all(in_cone(these, v) for v in those) and all(in_cone(those, v) for v in these)


def removed_in_order(kind, width, rows, linear, tested):
    """Remove each tested row that the remaining rows imply, after the dependent equations."""
    equations = []
    for i in sorted(linear):
        if not in_cone(spanning("V", width, equations, range(len(equations))), rows[i]):
            equations.append(rows[i])
    firsts = {min(i for i in linear if rows[i] == row) for row in equations}
    fixed = spanning(kind, width, equations, range(len(equations)))
    remaining = {i: row for i, row in enumerate(rows) if i not in firsts}
    for i in sorted(remaining.keys() & tested):
        if in_cone(fixed + [row for k, row in remaining.items() if k != i], rows[i]):
            del remaining[i]
    return sorted(set(range(len(rows))) - firsts - remaining.keys())


def eliminated(vectors, columns):
    """Fourier-Motzkin elimination of all but the given columns."""
    for j in set(range(len(vectors[0]))).difference(columns):
        above, below = [v for v in vectors if v[j] > 0], [v for v in vectors if v[j] < 0]
        vectors = [v for v in vectors if not v[j]]
        for a in above:
            for b in below:
                combined = [a[j] * y - b[j] * x for x, y in zip(a, b)]
                if not in_cone(vectors, combined):
                    vectors.append(combined)
    return [[v[j] for j in columns] for v in vectors]
