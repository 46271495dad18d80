"""Plans the jobs that take the place of an enumeration: redund, project, lponly and the like."""

from typing import NamedTuple

import msgpack
from gmpy2 import mpz

from zlrs.formats.reader import Source
from zlrs.geometry.elimination import Equations
from zlrs.geometry.integers import primitive
from zlrs.geometry.redundancy import homogenised, sifted
from zlrs.geometry.representation import Kind, Rational, Representation
from zlrs.plan.plan import Plan
from zlrs.plan.tail import LITERAL, ROWWISE
from zlrs.search.row_tests import JOB_SIZE, row_jobs, row_task
from zlrs.search.rows import generator, row_text
from zlrs.search.work import Counts


class _Closing(NamedTuple):
    """Checkpoints store this encoding: add fields at the end, with a default."""

    kind: Kind
    width: int
    rows: list[bytes]  # as text
    declared: int  # the rows that the input itself lists
    equations: list[int]
    removed: list[int]
    undecided: list[int]  # the row that each mark stands for
    remarks: bytes


def plan_rowwise(source: Source, banner: bytes) -> Plan | None:
    """Return None if the options ask for an enumeration."""
    options, polyhedron = source.options, source.polyhedron
    noun = "inequalities" if polyhedron.kind == "H" else "generators"
    plan = Plan(
        name=source.name,
        summary=f"{len(polyhedron.rows)} {noun} in dimension {polyhedron.width - 1}",
        noun="rows",
        head=banner + (source.name.encode() + b"\n" if source.name else b""),
        task=b"",
        jobs=[],
        job_size=JOB_SIZE,
        start=Counts(),
        closing=b"",
    )
    if options.redund is not None:
        tested = set(options.redund)
        if options.minrep and len(tested) == source.declared_rows:
            tested = set(range(len(polyhedron.rows)))  # those of `nonnegative` too
        return _without_redundancy(plan, polyhedron, source.declared_rows, tested, options.minrep)
    if options.project is not None:
        return _projected(plan, polyhedron, [0, *sorted(options.project)])
    if options.eliminate is not None:
        columns = [j for j in range(polyhedron.width) if j not in options.eliminate]
        return _projected(plan, polyhedron, columns)
    if options.extract is not None:
        return _finished(plan, _extracted(polyhedron, options.extract))
    if options.lponly:
        from zlrs.plan.optimum import optimum_text

        return _finished(plan, optimum_text(polyhedron, options))
    return None


def rowwise_tail(plan: Plan, totals: Counts) -> bytes:
    """All the rows come at the end, since the size line precedes them."""
    closing = _Closing(*msgpack.unpackb(plan.closing[1:]))
    marks = set(totals.marks)
    removed = {*closing.removed, *(i for k, i in enumerate(closing.undecided) if k in marks)}
    skipped = removed.union(closing.equations)
    order = closing.equations + [i for i in range(len(closing.rows)) if i not in skipped]
    rows = [closing.rows[i] for i in order]
    listed = sorted(i + 1 for i in removed if i < closing.declared)
    report = f"*Input had {closing.declared} rows and {closing.width} columns\n"
    if listed:
        report += f"* {len(listed)} redundant row(s) found:\n {' '.join(map(str, listed))}\n"
    else:
        report += "*No redundant rows found\n"
    block = _block(closing.kind, closing.width, rows, len(closing.equations))
    return block + report.encode() + closing.remarks


def _without_redundancy(
    plan: Plan,
    polyhedron: Representation,
    declared: int,
    tested: set[int],
    minimal: bool,
    remarks: bytes = b"",
) -> Plan:
    kind, width = polyhedron.kind, polyhedron.width
    if not (cone := homogenised(polyhedron)):
        return _finished(plan, _infeasible(width))
    equations, removed, reduced, undecided = sifted(cone, polyhedron.linear, tested, minimal)
    if hidden := [str(i + 1) for i in equations if i not in polyhedron.linear]:
        remarks += f"* {len(hidden)} hidden linearity row(s) found: {' '.join(hidden)}\n".encode()
    rows = [_text(kind, row) for row in cone.rows[: len(polyhedron.rows)]]
    closing = _Closing(kind, width, rows, declared, equations, removed, undecided, remarks)
    return plan._replace(
        task=row_task(reduced) if undecided else b"",
        jobs=row_jobs(len(undecided)),
        closing=ROWWISE + msgpack.packb(closing),
    )


def _projected(plan: Plan, polyhedron: Representation, columns: list[int]) -> Plan:
    if polyhedron.kind == "V":
        rows = [[row[j] for j in columns] for row in polyhedron.rows]
        shadow = polyhedron._replace(width=len(columns), rows=rows)
        tested = set(range(len(rows)))
        return _without_redundancy(plan, shadow, len(rows), tested, False, _retained(columns))
    if not (cone := homogenised(polyhedron)):
        return _finished(plan, _infeasible(len(columns)))
    from zlrs.geometry.projection import projected

    equations, facets = projected(cone, columns)
    block = _block("H", len(columns), list(map(row_text, equations + facets)), len(equations))
    return _finished(plan, block + _retained(columns))


def _extracted(polyhedron: Representation, wanted: tuple[int, ...]) -> bytes:
    kind, width, linear = polyhedron.kind, polyhedron.width, sorted(polyhedron.linear)
    rows = [primitive(row) for row in polyhedron.rows]
    others = [row for i, row in enumerate(rows) if i not in polyhedron.linear]
    if kind == "H" and linear:
        # Solving for the least wanted columns leaves the most wanted.
        known = Equations([*reversed(dict.fromkeys([0, *wanted, *range(width)]))])
        for i in linear:
            known.add(rows[i])
        columns = [j for j in range(width) if j not in known.solved or not j]
        if 0 in known.solved:
            return _infeasible(len(columns))
        rows, linear = list(map(known.substituted, others)), []
    else:
        columns = [0, *sorted(wanted or range(1, width))]
        rows = [rows[i] for i in linear] + others
    texts = [_text(kind, primitive([row[j] for j in columns])) for row in rows]
    return _block(kind, len(columns), texts, len(linear)) + _retained(columns)


def _finished(plan: Plan, text: bytes) -> Plan:
    return plan._replace(closing=LITERAL + text)


def _text(kind: Kind, row: list[mpz]) -> bytes:
    return row_text(generator(row) if kind == "V" else row)


def _block(kind: Kind, width: int, rows: list[bytes], linearities: int) -> bytes:
    lines = [f"{kind}-representation"]
    if linearities:
        lines.append(" ".join(["linearity", *map(str, [linearities, *range(1, linearities + 1)])]))
    lines += ["begin", f"{len(rows)} {width} rational", ""]
    return "\n".join(lines).encode() + b"".join(rows) + b"end\n"


def _infeasible(width: int) -> bytes:
    # An H-representation with no rows would be the whole space.
    row: list[Rational] = [mpz(-1)] + [mpz(0)] * (width - 1)
    return _block("H", width, [row_text(row)], 0) + b"No feasible solution\n"


def _retained(columns: list[int]) -> bytes:
    return f"*columns retained: {' '.join(map(str, columns))}\n".encode()
