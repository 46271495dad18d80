"""An answer as a table or as PORTA's file, made from the words of its rows in lrs's format."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from gmpy2 import mpz, remove

from zlrs.formats import porta, table
from zlrs.geometry.representation import Kind

Words = list[bytes]  # a row: whole numbers, or a 1 and then fractions

_MATRIX = re.compile(
    rb"^([HV])-representation\n(?:linearity ([0-9]+).*\n)?begin\n\S+ ([0-9]+) rational\n", re.M
)
_KINDS = {b"1": table.POINT.encode(), b"0": table.RAY.encode()}
_MOST_DECIMALS = 400
_INCOMPLETE = b"The search reached a limit, so the list may be incomplete\n"


class Listed(NamedTuple):
    kind: Kind
    dimension: int
    linearities: list[Words]
    rows: list[Words]


def listed_in(text: bytes) -> Listed | None:
    """The matrix that zlrs has written, or begun to write, in this text."""
    if not (matrix := _MATRIX.search(text)):
        return None
    rows, count = words_of(text[matrix.end() :].partition(b"end\n")[0]), int(matrix[2] or 0)
    return Listed("H" if matrix[1] == b"H" else "V", int(matrix[3]) - 1, rows[:count], rows[count:])


def words_of(text: bytes) -> list[Words]:
    return [line.split() for line in text.splitlines()]


class Style(NamedTuple):
    """Checkpoints store these fields: add others at the end, with a default."""

    format: str  # "csv" or "porta"
    kind: Kind
    dimension: int
    rays: bool  # csv: whether a column tells rays from points. porta: whether rays come first

    def opening(self, valid: Sequence[object] = ()) -> bytes:
        """`valid` is a point of the polyhedron, which PORTA needs along with inequalities."""
        if self.format == "csv":
            names = [table.KIND_COLUMN] * self.rays + table.coordinate_names(self.dimension)
            lines = [
                ",".join(table.coefficient_names(self.dimension) if self.kind == "H" else names)
            ]
        elif self.kind == "V":
            lines = [f"DIM = {self.dimension}", "", porta.RAYS if self.rays else porta.POINTS]
        else:
            point = ["VALID", " ".join(map(str, valid)), ""] if valid else []
            lines = [f"DIM = {self.dimension}", "", *point, porta.INEQUALITIES]
        return "\n".join([*lines, ""]).encode()

    def rows(self, rows: list[Words], linearities: Sequence[Words] = ()) -> tuple[bytes, bytes]:
        """The text for now, and the text that must wait for the closing."""
        if (self.format, self.kind) == ("porta", "H"):
            lines = [_relation(row, b"==") for row in linearities]
            return _text(lines + [_relation(row, b"<=") for row in rows]), b""
        rows = [*(way for row in linearities for way in (row, list(map(_negated, row)))), *rows]
        if self.format == "porta":
            points = _text([b" ".join(row[1:]) for row in rows if row[0] != b"0"])
            rays = _text([b" ".join(row[1:]) for row in rows if row[0] == b"0"])
            return (rays, points) if self.rays else (points, rays)
        if self.kind == "V":
            rows = [[_KINDS[row[0]], *row[1:]] if self.rays else row[1:] for row in rows]
        decimal = cache(_decimal)
        text = _text(list(map(b",".join, rows)))
        return re.sub(rb"\b[0-9]++/[0-9]++", lambda fraction: decimal(fraction[0]), text), b""

    def closing(self, waiting: bytes, lrs_tail: bytes) -> bytes:
        remark = _INCOMPLETE if _INCOMPLETE in lrs_tail else b""
        if self.format == "csv":
            return remark and b"# " + remark
        heading = f"\n{porta.POINTS if self.rays else porta.RAYS}\n".encode() if waiting else b""
        return heading + waiting + b"\nEND\n" + remark


def _text(lines: list[bytes]) -> bytes:
    return b"\n".join([*lines, b""])


def _negated(word: bytes) -> bytes:
    return word if word == b"0" else word[1:] if word[:1] == b"-" else b"-" + word


def _relation(row: Words, relation: bytes) -> bytes:
    """b + a.x >= 0 is -a.x <= b."""
    terms = [b"%bx%d" % (_coefficient(word), j) for j, word in enumerate(row) if j and word != b"0"]
    return b"%b %b %b" % (b"".join(terms) or b"0x1", relation, row[0])


def _coefficient(word: bytes) -> bytes:
    sign, size = (b"+", word[1:]) if word[:1] == b"-" else (b"-", word)
    return sign if size == b"1" else sign + size


def _decimal(fraction: bytes) -> bytes:
    """Where that is exact. A spreadsheet would take 1/2 for a date."""
    above, below = map(mpz, fraction.decode().split("/"))
    odd, twos = remove(below, 2)
    rest, fives = remove(odd, 5)
    places = max(twos, fives)
    if rest != 1 or places > _MOST_DECIMALS:
        return fraction
    digits = str(above * 10**places // below).zfill(places + 1)
    return f"{digits[:-places]}.{digits[-places:]}".encode()
