"""Seeded random inputs of every kind."""

import random

from gmpy2 import mpq, mpz

from zlrs.geometry.representation import Representation


def of(kind, rows, linear=(), width=None):
    exact = [[x.numerator if x.denominator == 1 else x for x in map(mpq, row)] for row in rows]
    return Representation(kind, width or len(rows[0]), exact, frozenset(linear))


def as_text(polyhedron, options=""):
    linear = sorted(i + 1 for i in polyhedron.linear)
    lines = [f"{polyhedron.kind}-representation"]
    lines += [f"linearity {len(linear)} {' '.join(map(str, linear))}"] if linear else []
    lines += ["begin", f"{len(polyhedron.rows)} {polyhedron.width} rational"]
    lines += [" ".join(map(str, row)) for row in polyhedron.rows]
    return "\n".join([*lines, "end", options, ""])


def any_kind(seed, bits=2):
    """Small, and often degenerate, unbounded, flat or empty, with repeated and opposite rows."""
    rng = random.Random(seed)
    kind, dimension = rng.choice("HV"), rng.randint(0, 4)
    reach = rng.choice([1, 2, 1 << bits])
    conic = rng.random() < 0.15
    rows = []
    for _ in range(rng.randint(0, 8)):
        row = [rng.randint(-reach, reach) for _ in range(dimension)]
        if kind == "H":
            first = 0 if conic else rng.randint(-reach // 3, reach)
        else:
            first = 0 if conic and rows else rng.choice([0, 1, 1, 1, 1, 2, reach])
        row = [first, *row]
        if rows and rng.random() < 0.15:
            other = rng.choice(rows)
            factor = rng.choice([-1, 2]) if kind == "H" or not other[0] else 2
            row = [factor * x for x in other]
        rows.append([mpq(x, 3) for x in row] if rng.random() < 0.1 else row)
    linear = [
        i for i, row in enumerate(rows) if rng.random() < 0.08 and (kind == "H" or not row[0])
    ]
    return of(kind, rows, linear, dimension + 1)


def points(seed, count, dimension, bits):
    rng = random.Random(seed)
    reach = 1 << bits
    rows = [[1] + [rng.randint(-reach, reach) for _ in range(dimension)] for _ in range(count)]
    return of("V", rows)


def cut_box(seed, cuts, dimension, bits):
    """A box, with cuts through its corners: degenerate, and with entries of about `bits` bits."""
    rng = random.Random(seed)
    reach = 1 << bits
    rows = [
        [1] + [sign * (i == j) for j in range(dimension)]
        for i in range(dimension)
        for sign in (1, -1)
    ]
    for _ in range(cuts):
        normal = [rng.choice([0, 1, 1]) * rng.randint(-reach, reach) for _ in range(dimension)]
        sizes = list(map(abs, normal))
        rows.append([max(sum(sizes) - 2 * rng.choice(sizes), 1), *normal])
    rng.shuffle(rows)
    return of("H", rows)


def demands(seed, count, dimension):
    """Unbounded: x >= 0, and sparse rows that are mostly implied at infinity."""
    rng = random.Random(seed)
    rows = [[0] + [int(i == j) for j in range(dimension)] for i in range(dimension)]
    for _ in range(count):
        entries = {j: rng.randint(1, 4) for j in rng.sample(range(1, dimension), 2)}
        entries[0] = rng.choice([0, 0, 0, -1])
        rows.append([rng.randint(-4, 9), *(entries.get(j, 0) for j in range(dimension))])
    return of("H", rows)


def nudged(polyhedron, seed, bits):
    """Moves rows by a relative 2^-bits, which turns ties into near ties."""
    rng = random.Random(seed)
    rows = [[(mpz(x) << bits) + rng.choice([0, 0, 0, 1]) for x in row] for row in polyhedron.rows]
    return polyhedron._replace(rows=rows)
