"""Boils an answer down to a value that any other right answer has too."""

import re
from collections.abc import Iterable, Iterator
from hashlib import blake2b
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq, mpz

from zlrs.geometry.integers import primitive

Row = list[mpz]


class Answer(NamedTuple):
    rows: int  # without the repeats
    digest: int
    repeats: int

    def agrees_with(self, other: "Answer") -> bool:
        return self[:2] == other[:2]


def of_listing(path: Path) -> Answer:
    """Of a file in lrs's format. lrs may start again after an overflow: the last block counts."""
    linear: set[int] = set()
    kind, start = b"V", 0
    with path.open("rb") as file:
        for line in file:
            if line[1:16] == b"-representation":
                kind = line[:1]
            elif line.startswith(b"linearity"):
                linear = {int(word) - 1 for word in line.split()[2:]}
            elif line.startswith(b"begin"):
                start = file.tell()
        file.seek(start)
        rows = _rows(file)
        first = [next(rows) for _ in range(max(linear, default=-1) + 1)]
        others = [row for i, row in enumerate(first) if i not in linear]
        return _answer([first[i] for i in linear], chain(others, rows), kind == b"H")


def of_normaliz(path: Path, facets: bool) -> Answer:
    text = path.read_bytes()

    def section(title: bytes) -> Iterator[Row]:
        found = re.search(rb"^\d+ " + title + rb":\n((?:.+\n)*)", text, re.MULTILINE)
        return _rows(found[1].splitlines() if found else [])

    if facets:
        return _answer(list(section(b"equations")), section(b"support hyperplanes"), True)
    lines = list(section(b"basis elements of maximal subspace"))
    return _answer(lines, section(b"extreme rays"), False)


def of_4ti2(project: Path, width: int, facets: bool) -> Answer:
    """The columns after the first `width` are slacks."""

    def matrix(suffix: str) -> Iterator[Row]:
        path = project.with_suffix(suffix)
        lines = path.read_bytes().splitlines()[1:] if path.exists() else []
        return _rows(b" ".join(line.split()[:width]) for line in lines)

    return _answer(list(matrix(".qfree")), matrix(".ray"), facets)


def _rows(lines: Iterable[bytes]) -> Iterator[Row]:
    for line in lines:
        if line.startswith(b"end"):
            return
        if line.strip() and not line.lstrip().startswith(b"*") and b"rational" not in line:
            yield primitive(list(map(mpq if b"/" in line else mpz, line.decode().split())))


def _reduced(row: Row, basis: dict[int, Row]) -> Row:
    for column, pivot in basis.items():
        if factor := row[column]:
            row = primitive([x * pivot[column] - factor * y for x, y in zip(row, pivot)])
    return row


def _answer(linearities: list[Row], rows: Iterable[Row], facets: bool) -> Answer:
    basis: dict[int, Row] = {}
    for row in linearities:
        row = _reduced(row, basis)
        if any(row):
            column = max(j for j, x in enumerate(row) if x)
            row = row if row[column] > 0 else [-x for x in row]
            basis = {j: _reduced(old, {column: row}) for j, old in basis.items()} | {column: row}
    seen, count = set(), 0
    for row in rows:
        row = _reduced(row, basis)
        if not facets or any(row[1:]):  # the peers list 1 >= 0
            seen.add(_hash(b"row", row))
            count += 1
    digest = sum(seen) + sum(_hash(b"linear", row) for row in basis.values())
    return Answer(len(seen), digest, count - len(seen))


def _hash(tag: bytes, row: Row) -> int:
    text = " ".join(map(str, row)).encode()
    return int.from_bytes(blake2b(text, digest_size=8, person=tag).digest())
