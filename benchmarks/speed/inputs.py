"""Inputs of several kinds, each a few seconds' work for lrs."""

import math
import random
from collections.abc import Iterable, Sequence
from itertools import combinations
from pathlib import Path

Rows = list[list[int]]


def unit(size: int, entries: dict[int, int]) -> list[int]:
    return [entries.get(j, 0) for j in range(size)]


def cyclic(count: int, dimension: int) -> Rows:
    return [[t**k for k in range(dimension + 1)] for t in range(1, count + 1)]


def klee_minty(dimension: int) -> Rows:
    rows = [
        [100**i] + [-2 * 10 ** (i - j) if j < i else -(i == j) for j in range(dimension)]
        for i in range(dimension)
    ]
    return rows + [unit(dimension + 1, {j + 1: 1}) for j in range(dimension)]


def permutahedron(n: int) -> Rows:
    """The first row is an equation."""
    subsets = (s for size in range(n, 0, -1) for s in combinations(range(1, n + 1), size))
    return [unit(n + 1, {0: -math.comb(len(s) + 1, 2)} | dict.fromkeys(s, 1)) for s in subsets]


def birkhoff(n: int) -> Rows:
    """The first 2 n - 1 rows are equations."""
    lines = [range(1 + i * n, 1 + (i + 1) * n) for i in range(n)]
    lines += [range(1 + j, 1 + n * n, n) for j in range(n)]
    sums = [unit(n * n + 1, {0: -1} | dict.fromkeys(line, 1)) for line in lines[1:]]
    return sums + [unit(n * n + 1, {j + 1: 1}) for j in range(n * n)]


def cut_polytope(n: int) -> Rows:
    edges = list(combinations(range(n), 2))
    return [[1] + [(cut >> i ^ cut >> j) & 1 for i, j in edges] for cut in range(2 ** (n - 1))]


def sphere(count: int, dimension: int, radius: int) -> Rows:
    rng = random.Random(0)
    points = [[rng.gauss(0, 1) for _ in range(dimension)] for _ in range(count)]
    return [[1] + [round(x * radius / math.hypot(*p)) for x in p] for p in points]


def text(kind: str, rows: Sequence[Sequence[object]], linear: Iterable[int] = ()) -> str:
    marked = [str(i + 1) for i in sorted(linear)]
    lines = [f"{kind}-representation"]
    lines += [f"linearity {len(marked)} {' '.join(marked)}"] if marked else []
    lines += ["begin", f"{len(rows)} {len(rows[0])} rational"]
    return "\n".join([*lines, *(" ".join(map(str, row)) for row in rows), "end", ""])


def generate(folder: Path) -> list[Path]:
    files = {
        "birkhoff6.ine": text("H", birkhoff(6), range(11)),
        "cut6.ext": text("V", cut_polytope(6)),
        "cyclic28-14.ext": text("V", cyclic(28, 14)),
        "klee-minty18.ine": text("H", klee_minty(18)),
        "permutahedron9.ine": text("H", permutahedron(9), [0]),
        "sphere300-6.ext": text("V", sphere(300, 6, 10**9)),
    }
    for name, content in files.items():
        (folder / name).write_text(content)
    return [folder / name for name in files]
