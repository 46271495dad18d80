"""Plans an enumeration that a double description takes part in."""

from gmpy2 import mpz

from zlrs.formats.rows import Form, written
from zlrs.geometry.integers import primitive
from zlrs.geometry.normal_form import NormalForm, normal_form
from zlrs.geometry.representation import Representation
from zlrs.methods.choice.course import Rivals
from zlrs.methods.double_description.cone import System
from zlrs.methods.double_description.course import Start
from zlrs.methods.reverse_search.planning.row_order import orders_to_race
from zlrs.methods.reverse_search.task import LISTINGS, Task


def staged_course(
    polyhedron: Representation, system: System, form: Form, with_search: bool
) -> tuple[NormalForm, list[mpz] | None, bytes]:
    """Return also a first vertex for the head, if it must be first. The course may be empty."""
    shape = normal_form(polyhedron)
    first, polytope = shape.apex, shape.polytope
    if polytope is None:
        return shape, first, b""
    if polytope.unbounded and not with_search:  # it may be a cone, with rows to spare
        first = primitive(polytope.to_user[0])
    known = written(first, False, Form.TEXT if form == Form.NONE else form) if first else b""
    start = Start(system, form, known).encoded()
    if not with_search:
        return shape, first, start
    task = Task.of(polytope, system.facets)._replace(listing=LISTINGS[form])
    return shape, first, Rivals(start, task.encoded(), orders_to_race(shape, polyhedron)).encoded()
