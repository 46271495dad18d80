"""The search of an input whose options change its tree or what it prints."""

from collections.abc import Callable

from gmpy2 import mpq

from zlrs._errors import InputError
from zlrs.formats.options import Options
from zlrs.geometry import voronoi
from zlrs.geometry.integers import primitive
from zlrs.geometry.normal_form import normal_form
from zlrs.geometry.representation import Representation
from zlrs.methods.reverse_search.planning.reporting import Reporting
from zlrs.methods.reverse_search.planning.root import Root, at_cobasis, at_optimum
from zlrs.methods.reverse_search.planning.row_order import with_best_order
from zlrs.methods.reverse_search.planning.search import Search
from zlrs.methods.reverse_search.planning.survey import Vertices, surveyed
from zlrs.methods.reverse_search.reports.reporter import tip_label
from zlrs.methods.reverse_search.reports.request import Request
from zlrs.methods.reverse_search.task import Task
from zlrs.methods.volume import planning as volumes


def steered_search(
    polyhedron: Representation,
    options: Options,
    warn: Callable[[str], None],
    vertices: Vertices | None = None,
) -> Search:
    """`vertices` are those of inequalities, if they are known. They spare a volume its survey."""
    lone_site = False  # its cell is the whole space, and the one ray goes straight up
    if options.voronoi:
        polyhedron = voronoi.lifted(polyhedron)
        lone_site = all(row == polyhedron.rows[0] for row in polyhedron.rows)
        options = options._replace(allbases=options.allbases and not lone_site)
    facets, measuring = polyhedron.kind == "V", options.volume or options.triangulation
    whole = volumes.with_one_denominator(polyhedron) if facets and measuring else None
    whole = whole or [primitive(row) for row in polyhedron.rows]
    if options.maximize or options.minimize:
        root = at_optimum(polyhedron, options)
    else:
        form = normal_form(polyhedron, whole, search_apex=options.allbases)
        if options.startingcobasis is None:
            root = Root(with_best_order(form, polyhedron, options))
        else:
            root = Root(at_cobasis(form, options, warn))

    reporting = Reporting(polyhedron, whole, root.form, options)
    request = reporting.request._replace(kept=tuple(map(mpq, root.kept)))
    _check_row_limit(request, options)
    form = voronoi.shadow(root.form) if options.voronoi else root.form
    if lone_site:
        form = form._replace(polytope=None)
    volume = volumes.without_search(polyhedron, form) if measuring else None
    task, before, survey = None, b"", None
    numbered = request.cobases >= 0 or request.simplices
    if root.form.apex:
        before = reporting.before_apex(root.form.apex)
    elif request.simplices and not (form.sources or form.empty):
        before, request = reporting.only_simplex(), request._replace(simplices=False)
    if form.polytope:
        task = Task.of(form.polytope, facets, root.cost)._replace(pruned=root.cost is not None)
        if measuring and not volume:
            seed = b"%d %b" % (request.seed, task.dictionary.data)
            limited = options.maxoutput or options.maxcobases or options.maxdepth is not None
            if not (facets or limited):
                survey = surveyed(form, whole, seed, vertices)
            spread = survey.spread if survey else None
            volume, summands = volumes.measured(polyhedron, form, request.scales, seed, spread)
            request = request._replace(**summands._asdict())
            task = task if any(summands) else task._replace(summed=tip_label(task))
        task = request.attached(task)
    return Search(form, task, before, root.remarks + _remarks(request), volume, numbered, survey)


def _check_row_limit(request: Request, options: Options) -> None:
    if request.edges and options.maxoutput:
        raise InputError(
            f"{options.lines['maxoutput']}: 'maxoutput' cannot be combined with 'geometric'"
            f" ({options.lines['geometric']}), which keeps a vertex and its rays together."
            " Use 'maxcobases'"
        )


def _remarks(request: Request) -> str:
    repeats = "*A row is listed once for each of its bases\n" if request.repeats else ""
    return repeats + ("*A ray is listed after each vertex that it leaves\n" * request.edges)
