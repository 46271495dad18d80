"""The text around an answer's rows, in lrs's shape."""

from collections.abc import Sequence

from zlrs.geometry.representation import Kind, Rational
from zlrs.search.rows import row_text
from zlrs.search.work import Counts

UNKNOWN_COUNT = b"*****"


def opening(kind: Kind, width: int, linearities: Sequence[Sequence[Rational]]) -> bytes:
    """From the representation's line to the last line or equation."""
    lines = [f"{kind}-representation"]
    if count := len(linearities):
        lines.append(f"linearity {count}  " + " ".join(str(i + 1) for i in range(count)))
    lines += ["begin", f"{UNKNOWN_COUNT.decode()} {width} rational", ""]
    return "\n".join(lines).encode() + b"".join(map(row_text, linearities))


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
