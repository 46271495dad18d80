"""Plans the listing of a polyhedron's vertices and rays, or of its facets."""

from collections.abc import Callable

from gmpy2 import mpz

from zlrs.formats.listing import UNKNOWN_COUNT, opening
from zlrs.formats.reader import Source
from zlrs.formats.rows import packed_row, scaled_text
from zlrs.geometry.representation import Kind
from zlrs.methods.reverse_search.planning.choice import search_for
from zlrs.methods.reverse_search.task import Listing
from zlrs.plan.closing import Closing
from zlrs.work.jobs import Counts
from zlrs.work.plan import Plan

_DEEPEST = 2**32 - 1


def plan_enumeration(
    source: Source, banner: bytes, warn: Callable[[str], None], packed: bool = False
) -> Plan:
    """With `packed`, the output is nothing but the rows as numbers, linearities left out."""
    polyhedron, options = source.polyhedron, source.options
    kind: Kind = "H" if polyhedron.kind == "V" and not options.voronoi else "V"
    search = search_for(polyhedron, options, warn)
    form, task = search.form, search.task

    top = banner + (source.name.encode() + b"\n" if source.name else b"")
    if options.voronoi:
        top += b"*Voronoi Diagram: Voronoi vertices and rays are output\n"
    head = opening(kind, polyhedron.width, form.linearities) + search.before
    start, row = Counts(), None
    if form.apex:
        start, row = Counts(rows=1, integer_vertices=int(form.apex[0] == 1)), form.apex
    elif form.empty and kind == "H":
        # An H-representation with no rows would be the whole space.
        start, row = Counts(rows=1), [mpz(-1)] + [mpz(0)] * (polyhedron.width - 1)
    remarks = "No feasible solution\n" if form.empty else search.remarks

    max_depth = -1 if options.maxdepth is None or not task else min(options.maxdepth, _DEEPEST)
    closing = Closing(
        kind,
        len(form.linearities),
        remarks.encode(),
        max_depth,
        search.volume,
        options.estimates > 0,
    )
    rows = "generators" if polyhedron.kind == "V" else "inequalities"
    plan = Plan(
        name=source.name,
        summary=f"{len(polyhedron.rows)} {rows} in dimension {polyhedron.width - 1}",
        noun="facets" if kind == "H" else "vertices",
        head=top + head + (scaled_text(kind, row) if row and not options.countonly else b""),
        task=task._replace(max_depth=max_depth).encoded() if task else b"",
        jobs=[task.root] if task else [],
        job_size=task.job_size if task else 4,
        start=start,
        closing=closing.encoded(),
        count_at=-1 if options.countonly else len(top) + head.index(UNKNOWN_COUNT),
        extra_rows=len(form.linearities),
        numbered=search.numbered,
        max_rows=options.maxoutput if task else 0,
        max_bases=options.maxcobases,
    )
    if not packed:
        return plan
    numbers = task._replace(listing=Listing.NUMBERS).encoded() if task else b""
    return plan._replace(head=packed_row(row) if row else b"", task=numbers).finished(b"")
