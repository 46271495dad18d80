"""Plans redund and minrep."""

from zlrs.formats.listing import block, infeasible
from zlrs.formats.rows import scaled_text
from zlrs.geometry.representation import Representation
from zlrs.methods.hull.contract import Generators
from zlrs.methods.redundancy.by_hull import needed_rows
from zlrs.methods.redundancy.engine import row_jobs, row_task
from zlrs.methods.redundancy.report import Closing, summary
from zlrs.methods.redundancy.sifting import homogenised, sifted
from zlrs.work.plan import Plan


def without_redundancy(
    plan: Plan,
    polyhedron: Representation,
    declared: int,
    tested: set[int],
    minimal: bool,
    remarks: bytes = b"",
) -> Plan:
    kind, width = polyhedron.kind, polyhedron.width
    if len(tested) == len(polyhedron.rows) and not polyhedron.linear:
        # The usual case, in which no row need become Python numbers.
        generators = Generators(polyhedron.rows, width, with_unit=kind == "H")
        if needed := needed_rows(generators):
            rows, kept = needed.hull.inputs(needed.rows, kind).splitlines(True), set(needed.rows)
            listed = [i + 1 for i in range(declared) if i not in kept]
            report = summary(declared, width, listed)
            return plan.finished(block(kind, width, rows, 0) + report + remarks)
    if not (cone := homogenised(polyhedron)):
        return plan.finished(infeasible(width))
    equations, removed, reduced, undecided = sifted(cone, polyhedron.linear, tested, minimal)
    if hidden := [str(i + 1) for i in equations if i not in polyhedron.linear]:
        remarks += f"* {len(hidden)} hidden linearity row(s) found: {' '.join(hidden)}\n".encode()
    rows = [scaled_text(kind, row) for row in cone.rows[: len(polyhedron.rows)]]
    closing = Closing(kind, width, rows, declared, equations, removed, undecided, remarks)
    return plan._replace(
        task=row_task(reduced) if undecided else b"",
        jobs=row_jobs(len(undecided)),
        closing=closing.encoded(),
    )
