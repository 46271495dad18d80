"""Plans the listing of a polyhedron's vertices and rays, or of its facets."""

from gmpy2 import mpz

from zlrs.formats.listing import UNKNOWN_COUNT, opening
from zlrs.formats.reader import Source
from zlrs.geometry.normal_form import normal_form
from zlrs.geometry.representation import Kind
from zlrs.plan.plan import Plan
from zlrs.plan.tail import Closing
from zlrs.search.rows import generator, row_text
from zlrs.search.task import Listing, Task
from zlrs.search.work import Counts


def plan_enumeration(source: Source, banner: bytes) -> Plan:
    polyhedron, counting = source.polyhedron, source.options.countonly
    facets = polyhedron.kind == "V"
    kind: Kind = "H" if facets else "V"
    form = normal_form(polyhedron)

    top = banner + (source.name.encode() + b"\n" if source.name else b"")
    head = opening(kind, polyhedron.width, form.linearities)
    start = Counts()
    if form.apex:
        start = Counts(rows=1, integer_vertices=int(form.apex[0] == 1))
        head += b"" if counting else row_text(generator(form.apex))
    elif form.empty and facets:
        # An H-representation with no rows would be the whole space.
        start = Counts(rows=1)
        head += b"" if counting else row_text([mpz(-1)] + [mpz(0)] * (polyhedron.width - 1))
    remarks = b"No feasible solution\n" if form.empty else b""

    task, jobs = b"", []
    if form.polytope:
        listing = Listing.COUNTS if counting else Listing.ROWS
        search = Task.of(form.polytope, facets)._replace(listing=listing)
        task, jobs = search.encoded(), [search.root]
    rows = "generators" if facets else "inequalities"
    return Plan(
        name=source.name,
        summary=f"{len(polyhedron.rows)} {rows} in dimension {polyhedron.width - 1}",
        noun="facets" if facets else "vertices",
        head=top + head,
        task=task,
        jobs=jobs,
        job_size=len(jobs[0]) if jobs else 4,
        start=start,
        closing=Closing(kind, len(form.linearities), remarks).encoded(),
        count_at=-1 if counting else len(top) + head.index(UNKNOWN_COUNT),
        extra_rows=len(form.linearities),
    )
