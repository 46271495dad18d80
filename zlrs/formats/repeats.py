"""Keeps a row from appearing twice when one method takes over from another.

Every method writes a row in the same way: in lowest terms, and with zeros in the coordinates that
the lines or equations leave free. So rows are compared whole, and exactly.
"""

from collections.abc import Hashable, Sequence

from gmpy2 import mpz

from zlrs.formats.rows import Form, counted, packed_row, unpacked_rows
from zlrs.work.jobs import Counts


class Written:
    """Rows that the output has already. With Form.NONE they were only counted, but are text."""

    def __init__(self, rows: bytes, facets: bool, form: Form) -> None:
        self._facets, self._silent = facets, form == Form.NONE
        self.form = Form.TEXT if self._silent else form  # in which rows must come, to be compared
        self._rows: set[Hashable] = set(self._split(rows))

    def left_out_of(self, text: bytes, counts: Counts) -> tuple[bytes, Counts]:
        rows = self._split(text) if self._rows else []
        if repeated := self._rows.intersection(rows):
            kept = [row for row in rows if row not in repeated]
            text = b"".join([row if isinstance(row, bytes) else packed_row(row) for row in kept])
            less = counted(list(map(_shape, repeated)), self._facets)
            counts = counts._replace(
                rows=counts.rows - less.rows,
                rays=counts.rays - less.rays,
                integer_vertices=counts.integer_vertices - less.integer_vertices,
            )
        return b"" if self._silent else text, counts

    def _split(self, text: bytes) -> Sequence[bytes | tuple[int, ...]]:
        return list(unpacked_rows(text)) if self.form == Form.PACKED else text.splitlines(True)


def _shape(row: Hashable) -> Sequence[mpz]:
    """A row with the same kind of leading entry: 0 for a ray, and 1 for an integer vertex."""
    if isinstance(row, bytes):
        return [0 if row.startswith(b" 0") else 1 + (b"/" in row)]
    assert isinstance(row, tuple)
    return row


def check_rows(rows: bytes, form: Form) -> None:
    """Raise ValueError unless text can be split into whole rows. Numbers never leave their host."""
    if form != Form.PACKED and rows and not (rows[0] in b" -" and rows.endswith(b"\n")):
        raise ValueError("not whole rows")
