"""A volume is a sum over the bases of either representation, and one can have far fewer.

So for a degenerate polytope a double description tries to find the other one first.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gmpy2 import mpz

from zlrs.formats.options import Options
from zlrs.formats.rows import Form, generator, unpacked_rows
from zlrs.geometry.integers import primitive
from zlrs.geometry.normal_form import NormalForm, normal_form
from zlrs.geometry.representation import Rational, Representation
from zlrs.methods.choice.outlook import ConeOutlook
from zlrs.methods.choice.trial import step_alone
from zlrs.methods.double_description.cone import Cone
from zlrs.methods.double_description.course import ConeStages, Start
from zlrs.methods.double_description.system import system_of
from zlrs.methods.reverse_search.planning.effort import Effort
from zlrs.methods.reverse_search.planning.row_order import with_best_order
from zlrs.methods.reverse_search.planning.search import Search
from zlrs.methods.reverse_search.planning.steered import steered_search
from zlrs.methods.reverse_search.task import Task
from zlrs.methods.volume.planning import with_one_denominator
from zlrs.work.jobs import Counts, EngineChoice

# Seconds. Early probes can be a hundred times too low, so a small estimate is not trusted.
_LEAST_CONE, _MOST_CONE = 0.3, 20.0  # on one core, with no progress to show
_JUDGED_AFTER, _HOPELESS = 1.0, 1e6  # an outlook can be far too long, since cones level off
_GLANCE, _MOST_PROBING = 0.05, 2.0
_PROBE_SHARE = 0.02  # of a search's expected time
_MOST_BYTES, _MOST_ENTRIES = 1 << 30, 2_000_000  # of the cone, and of the answer
_SET_UP_SECONDS = 3e-5  # for each entry of a representation
_PYTHON_TERM_SECONDS = 2e-5
# A race of a search's row orders takes about a second, and gains at most so many times.
_ORDER_AFTER, _WORTH_ORDERING, _MOST_GAINED = 1.0, 30.0, 50.0
_CLEAR_WIN = 3.0  # probes of a degenerate tree are no better than this


class Sided(NamedTuple):
    search: Search  # whose sum is the volume
    is_given: bool  # whether it is the input's, and lists the answer; if not, the answer follows
    linearities: Sequence[Sequence[Rational]] = ()
    rows: bytes = b""
    counts: Counts = Counts()


def from_better_side(
    polyhedron: Representation,
    shape: NormalForm,
    options: Options,
    form: Form,
    engine: EngineChoice,
    memory: int,
    warn: Callable[[str], None],
) -> Sided | None:
    """For a polytope with this normal form. Return None to leave it to its own search."""
    own = _Side(polyhedron, shape, engine)
    if own.effort.is_short or own.effort.is_plain:
        return None
    if not (cone := _completed(own, min(memory or _MOST_BYTES, _MOST_BYTES))):
        return None
    given_points, entries = polyhedron.kind == "V", cone.size * polyhedron.width
    if entries <= _MOST_ENTRIES and entries * _SET_UP_SECONDS < _settled([own], _GLANCE).seconds:
        other = _converted(polyhedron, cone)
        if _better(own, _Side(other, normal_form(other), engine)) is not own:
            points = [primitive(row) for row in polyhedron.rows if row[0]] if given_points else None
            asked = Options(volume=True, countonly=True, seed=options.seed)
            search = steered_search(other, asked, warn, points)
            _, text, counts = cone.write(range(cone.size), form, 1 << 60)
            return Sided(search, False, cone.lines(), text, counts)
    vertices = None if given_points else _rows(cone)
    return Sided(steered_search(polyhedron, options, warn, vertices), True)


class _Side:
    def __init__(self, polyhedron: Representation, shape: NormalForm, engine: EngineChoice) -> None:
        self.polyhedron, self._shape, self.engine = polyhedron, shape, engine
        self.effort, self.handicap, self._is_ordered = self._effort_of(shape), 1.0, False
        leading = {primitive(row)[0] for row in polyhedron.rows} if polyhedron.kind == "V" else ()
        self._is_weighed = len(leading) > 1 and not with_one_denominator(polyhedron)

    @property
    def seconds(self) -> float:
        terms = self.effort.bases * _PYTHON_TERM_SECONDS * self._is_weighed
        return self.handicap * (self.effort.seconds + terms)

    def order_rows(self) -> None:
        if self._is_ordered:
            return
        ordered, self._is_ordered = with_best_order(self._shape, self.polyhedron, Options()), True
        if ordered is not self._shape:
            self.effort = self._effort_of(ordered)

    def _effort_of(self, shape: NormalForm) -> Effort:
        assert shape.polytope
        return Effort(Task.of(shape.polytope, self.polyhedron.kind == "V"), self.engine)


def _better(own: _Side, other: _Side) -> _Side:
    other.handicap = _CLEAR_WIN
    less, more = sorted([own.seconds, other.seconds])
    if less > _WORTH_ORDERING and more < _MOST_GAINED * less:
        own.order_rows()
        other.order_rows()
    return _settled([own, other], _MOST_PROBING)


def _settled(sides: Sequence[_Side], most_seconds: float) -> _Side:
    """Probes mostly guess too low, so the side that leads is probed until it has had its share."""
    while True:
        leader = min(sides, key=lambda side: side.seconds)
        effort = leader.effort
        due = max(_PROBE_SHARE * effort.seconds, min(3 * effort.seconds, _GLANCE))
        if effort.is_short or effort.spent >= min(due, most_seconds):
            return leader
        effort.probe()


def _completed(rival: _Side, memory: int) -> Cone | None:
    """Return None once it has taken as long as the rival's search should, or plainly will."""
    start = Start(system_of(rival.polyhedron), Form.NONE, b"")
    stages, outlook = ConeStages(start, rival.engine), ConeOutlook()
    while not stages.is_writing:
        spent = outlook.seconds
        if spent > _JUDGED_AFTER and _HOPELESS < outlook.seconds_left < math.inf:
            return None
        if spent > _ORDER_AFTER:
            rival.order_rows()
        while spent > rival.seconds and rival.effort.spent < spent / 4:
            rival.effort.probe()
        if (left := min(max(rival.seconds, _LEAST_CONE), _MOST_CONE) - spent) <= 0:
            return None
        began = time.thread_time()
        try:
            step_alone(stages, memory, spent / 4 + 0.004, left)
        except MemoryError:
            return None
        outlook.note(time.thread_time() - began, stages.rows_left)
    return stages.replica.cone if stages.replica else None


def _rows(cone: Cone) -> Iterator[tuple[int, ...]]:
    rays = range(cone.size)
    while rays:
        done, packed, _ = cone.write(rays, Form.PACKED, 1 << 20)
        yield from unpacked_rows(packed)
        rays = rays[done:]


def _converted(polyhedron: Representation, cone: Cone) -> Representation:
    equations = cone.lines()
    whole = [list(map(mpz, row)) for row in (*equations, *sorted(_rows(cone)))]
    if polyhedron.kind == "H":
        return Representation("V", polyhedron.width, list(map(generator, whole)))
    return Representation("H", polyhedron.width, whole, frozenset(range(len(equations))))
