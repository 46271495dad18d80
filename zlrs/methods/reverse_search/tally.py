"""Collects what the gmpy2 engine finds at each node."""

from operator import mul

from gmpy2 import mpq, mpz

from zlrs.formats.rows import generator, packed_row, row_text
from zlrs.geometry.integers import primitive
from zlrs.methods.reverse_search.basis import Basis
from zlrs.methods.reverse_search.node import Node
from zlrs.methods.reverse_search.task import Listing, Task
from zlrs.work.jobs import Counts


class Tally:
    def __init__(self, task: Task, to_user: list[tuple[mpz, ...]]) -> None:
        self._task, self._to_user = task, to_user
        self.lines: list[bytes] = []
        self.listed: list[Basis] = []
        self.bases = self.rows = self.size = 0
        self._rays = self._integer_vertices = self._depth = 0
        self._sum = mpz(0)

    @property
    def counts(self) -> Counts:
        found = (self.rows, self._rays, self._integer_vertices)
        return Counts(self.bases, *found, self._depth, mpq(self._sum))

    def put_output(self, node: Node, depth: int) -> None:
        task, first = self._task, node.is_first()
        self.bases += 1
        self._depth = max(self._depth, depth)
        if task.summed >= 0:
            self._sum += node.constants[task.summed]
        if not first and task.listing != Listing.ALL_BASES:
            return
        constants = node.constants
        slacks = [mpz(0) if node.ray else node.tableau.det, *constants[task.basic :]]
        text = self._row([sum(map(mul, row, slacks)) for row in self._to_user], first)
        if task.listing in (Listing.ROWS, Listing.NUMBERS):
            self.lines.append(text)
            self.size += len(text)
        elif task.listing != Listing.COUNTS:
            cobasis = node.cobasis
            tight = sorted({i for i, x in enumerate(constants) if not x}.difference(cobasis))
            digits = " ".join(map(str, slacks)).encode()
            self.listed.append(Basis(self.bases, depth, first, cobasis, tight, digits, text))
            self.size += len(text) + len(digits) + 5 * (len(cobasis) + len(tight))

    def _row(self, point: list[mpz], counted: bool) -> bytes:
        packed = self._task.listing == Listing.NUMBERS
        if self._task.facets:
            if not any(point[1:]):
                return b""  # 1 >= 0 bounds the homogenised cone, but not the polyhedron
            self.rows += counted
            return (packed_row if packed else row_text)(primitive(point))
        row = generator(point)
        if counted:
            self.rows += 1
            self._rays += not row[0]
            self._integer_vertices += row[0] != 0 and all(x.denominator == 1 for x in row)
        return packed_row(primitive(point)) if packed else row_text(row)
