"""The text around an answer's rows, in lrs's shape."""

from collections.abc import Sequence

from gmpy2 import mpz

from zlrs.formats.rows import row_text
from zlrs.geometry.representation import Kind, Rational, Representation
from zlrs.work.jobs import Counts

UNKNOWN_COUNT = b"*****"


def opening(kind: Kind, width: int, linearities: Sequence[Sequence[Rational]]) -> bytes:
    """From the representation's line to the last line or equation."""
    header = _header(kind, range(len(linearities)), UNKNOWN_COUNT.decode(), width)
    return header + b"".join(map(row_text, linearities))


def stated(polyhedron: Representation) -> bytes:
    """A polyhedron's own rows, as an input file."""
    kind, width, rows, linear = polyhedron
    header = _header(kind, sorted(linear), str(len(rows)), width)
    return header + b"".join(map(row_text, rows)) + b"end\n"


def _header(kind: Kind, linear: Sequence[int], count: str, width: int) -> bytes:
    lines = [f"{kind}-representation"]
    if linear:
        lines.append(f"linearity {len(linear)}  " + " ".join(str(i + 1) for i in linear))
    return "\n".join([*lines, "begin", f"{count} {width} rational", ""]).encode()


def totals_line(kind: Kind, totals: Counts, linearities: int) -> bytes:
    if kind == "H":
        line, rows = f"facets={totals.rows} bases={totals.bases}", "facets"
    else:
        line, rows = (
            (
                f"vertices={totals.rows - totals.rays} rays={totals.rays} bases={totals.bases}"
                f" integer_vertices={totals.integer_vertices}"
            ),
            "vertices+rays",
        )
    if linearities:
        line += f" linearities={linearities} {rows}+linearities={totals.rows + linearities}"
    return f"*Totals: {line}\n".encode()


def block(kind: Kind, width: int, rows: list[bytes], linearities: int) -> bytes:
    """A whole matrix with its true size. The linearities come first."""
    lines = [f"{kind}-representation"]
    if linearities:
        lines.append(" ".join(["linearity", *map(str, [linearities, *range(1, linearities + 1)])]))
    lines += ["begin", f"{len(rows)} {width} rational", ""]
    return "\n".join(lines).encode() + b"".join(rows) + b"end\n"


def infeasible(width: int) -> bytes:
    # An H-representation with no rows would be the whole space.
    row: list[Rational] = [mpz(-1)] + [mpz(0)] * (width - 1)
    return block("H", width, [row_text(row)], 0) + b"No feasible solution\n"
