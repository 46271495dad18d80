"""An enumeration by hull insertion. The hull grows here, and the workers write its facets."""

from typing import NamedTuple

from zlrs._errors import InputError
from zlrs.formats.options import Options
from zlrs.formats.quantities import volume as amount
from zlrs.formats.rows import Form
from zlrs.geometry.elimination import Row
from zlrs.geometry.representation import Kind, Representation
from zlrs.methods.hull.contract import MOST_WIDTH
from zlrs.methods.hull.engine import HullEngine
from zlrs.methods.hull.planning import finish, generators_of, listed, prepared
from zlrs.methods.volume.planning import Volume, of_points
from zlrs.work.jobs import Budget, Counts, EngineChoice, Job
from zlrs.work.ranges import range_jobs

NAME = "hull insertion"
_FEW_SIMPLICES = 500  # these are written here, sooner than the workers could start
_MOST_TRIED = 4 << 30  # bytes; past these, a method that streams is the better one


class Hulled(NamedTuple):
    empty: bool
    linearities: list[Row]
    volume: Volume | None
    rows: bytes = b""  # the first
    counts: Counts = Counts()
    task: bytes = b""
    jobs: tuple[Job, ...] = ()


def by_hull(
    polyhedron: Representation,
    options: Options,
    form: Form,
    engine: EngineChoice,
    memory: int,
    forced: bool,
) -> Hulled | None:
    """Return None to leave the input to the other methods."""
    generators = generators_of(polyhedron, options.voronoi)
    start = prepared(generators, polyhedron.linear, engine)
    if not start:
        return None
    if len(start.hull.spanning) > MOST_WIDTH:
        if forced:
            raise InputError(f"--method hull takes at most {MOST_WIDTH - 1} dimensions")
        return None
    if not finish(start.hull, memory if forced else min(memory, _MOST_TRIED)):
        if forced:
            cause = f"the hull reached the memory cap of {amount(memory)}"
            raise InputError(f"{cause}. Raise --memory, or use --method auto")
        return None
    kind: Kind = "H" if polyhedron.kind == "V" and not options.voronoi else "V"
    volume = of_points(polyhedron, start.linearities) if options.volume else None
    if not (task := listed(start, kind, form, measured=bool(volume and not volume.infinite))):
        return Hulled(True, [], None)
    if not task.simplices:  # an affine subspace
        return Hulled(False, start.linearities, volume)
    known = task.simplices if task.simplices <= _FEW_SIMPLICES and not options.maxoutput else 1
    first = HullEngine(task, engine).run(range_jobs([range(known)]), Budget())
    work = (task.encoded(), tuple(task.jobs(known)))
    return Hulled(False, start.linearities, volume, first.text, first.counts, *work)
