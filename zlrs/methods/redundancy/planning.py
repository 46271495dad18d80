"""Plans redund and minrep."""

from zlrs.formats.listing import infeasible
from zlrs.formats.rows import scaled_text
from zlrs.geometry.representation import Representation
from zlrs.methods.redundancy.engine import row_jobs, row_task
from zlrs.methods.redundancy.report import Closing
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
