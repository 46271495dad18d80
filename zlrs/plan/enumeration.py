"""Plans the listing of a polyhedron's vertices and rays, or of its facets."""

from collections.abc import Callable

from gmpy2 import mpz

from zlrs.formats.listing import UNKNOWN_COUNT, opening
from zlrs.formats.options import Options
from zlrs.formats.reader import Source
from zlrs.geometry.normal_form import normal_form
from zlrs.geometry.representation import Kind, Representation
from zlrs.plan.plan import Plan
from zlrs.plan.row_order import with_best_order
from zlrs.plan.search import Search
from zlrs.plan.tail import Closing
from zlrs.search.rows import generator, row_text
from zlrs.search.task import Listing, Task
from zlrs.search.work import Counts

# With only these options, a run loads none of the code for the others.
_PLAIN = {"countonly", "maxcobases", "maxdepth", "maxoutput", "nonnegative", "seed", "verbose"}
_STEERING = set(Options._fields) - _PLAIN - {"lines"}
_DEEPEST = 2**32 - 1


def plan_enumeration(source: Source, banner: bytes, warn: Callable[[str], None]) -> Plan:
    polyhedron, options = source.polyhedron, source.options
    kind: Kind = "H" if polyhedron.kind == "V" and not options.voronoi else "V"
    search = _search(polyhedron, options, warn)
    form, task = search.form, search.task

    top = banner + (source.name.encode() + b"\n" if source.name else b"")
    if options.voronoi:
        top += b"*Voronoi Diagram: Voronoi vertices and rays are output\n"
    head = opening(kind, polyhedron.width, form.linearities) + search.before
    start, row = Counts(), b""
    if form.apex:
        start = Counts(rows=1, integer_vertices=int(form.apex[0] == 1))
        row = row_text(generator(form.apex))
    elif form.empty and kind == "H":
        # An H-representation with no rows would be the whole space.
        start, row = Counts(rows=1), row_text([mpz(-1)] + [mpz(0)] * (polyhedron.width - 1))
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
    return Plan(
        name=source.name,
        summary=f"{len(polyhedron.rows)} {rows} in dimension {polyhedron.width - 1}",
        noun="facets" if kind == "H" else "vertices",
        head=top + head + (b"" if options.countonly else row),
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


def _search(polyhedron: Representation, options: Options, warn: Callable[[str], None]) -> Search:
    default = Options()
    if any(getattr(options, name) != getattr(default, name) for name in _STEERING):
        from zlrs.plan.steered import steered_search

        return steered_search(polyhedron, options, warn)
    form = with_best_order(normal_form(polyhedron), polyhedron, options)
    if not form.polytope:
        return Search(form, None)
    listing = Listing.COUNTS if options.countonly else Listing.ROWS
    return Search(form, Task.of(form.polytope, polyhedron.kind == "V")._replace(listing=listing))
