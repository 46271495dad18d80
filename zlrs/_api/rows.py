"""The rows of a polyhedron's minimal representation of either kind."""

import io
import os
import warnings
from collections.abc import Generator, Iterable
from contextlib import closing

from gmpy2 import mpz

from zlrs._api.running import Watch, complete, output_batches
from zlrs._errors import InputError
from zlrs.formats.options import Options
from zlrs.formats.reader import Source
from zlrs.formats.rows import Form, unpacked_rows
from zlrs.formats.text_rows import leading_signs
from zlrs.geometry.elimination import Equations
from zlrs.geometry.integers import primitive
from zlrs.geometry.normal_form import normal_form
from zlrs.geometry.representation import Kind, Representation
from zlrs.local import LocalRun
from zlrs.methods.double_description.glance import glance
from zlrs.methods.double_description.system import system_of
from zlrs.methods.hull.contract import Generators
from zlrs.methods.redundancy.by_hull import needed_rows
from zlrs.methods.redundancy.engine import JOB_SIZE, row_jobs, row_task
from zlrs.methods.redundancy.report import removed_rows
from zlrs.methods.redundancy.sifting import homogenised, sifted
from zlrs.native.loader import engine_name
from zlrs.plan.enumeration import plan_enumeration
from zlrs.plan.flags import AUTO, METHODS
from zlrs.plan.listings import Approach
from zlrs.plan.prepare import plan_of
from zlrs.work.jobs import Counts
from zlrs.work.plan import LITERAL, Plan

Row = tuple[int, ...]

_MOST_UNPLANNED = 12  # rows; for so few, the plan around the answer is a good part of the time


def _method() -> str:
    method = os.environ.get("ZLRS_METHOD") or AUTO
    if method not in METHODS:
        raise InputError(f"ZLRS_METHOD: expected {' or '.join(METHODS)}, not {method[:60]!r}")
    return method


def planned(given: Representation, options: Options, name: str = "") -> Plan:
    source = Source(name, given, options, len(given.rows))
    return plan_of(source, warnings.warn, engine_name("auto"), _method())


def minimal_rows(
    given: Representation, kind: Kind, workers: int, watch: Watch = None
) -> Generator[Iterable[Row], None, None]:
    """Batches of coprime rows. Linearities are left out."""
    if kind == given.kind:
        yield _irredundant(given, workers, watch)
        return
    method = _method()
    tiny = method == AUTO and 0 < len(given.rows) <= _MOST_UNPLANNED
    if tiny and (answer := glance(system_of(given), Form.PACKED, "auto")):
        yield unpacked_rows(answer.rows)
        return
    source = Source("", given, Options(), len(given.rows))
    plan = plan_enumeration(source, b"", warnings.warn, Approach(method), packed=True)
    if not (plan.jobs or plan.course):
        yield unpacked_rows(plan.head)
        return
    with closing(output_batches(plan, workers, watch)) as batches:
        yield from map(unpacked_rows, batches)


def _irredundant(given: Representation, workers: int, watch: Watch) -> list[Row]:
    if given.kind == "V" and given.rows and not any(row[0] for row in given.rows):
        given = given._replace(rows=[*given.rows, [mpz(1)] + [mpz(0)] * (given.width - 1)])
    generators = Generators(given.rows, given.width, with_unit=given.kind == "H")
    if not given.linear and (needed := needed_rows(generators)):
        return [tuple(map(int, primitive(given.rows[i]))) for i in needed.rows]
    if not (cone := homogenised(given)):
        return [(-1, *[0] * (given.width - 1))]
    every = range(len(given.rows))
    equations, removed, reduced, undecided = sifted(cone, given.linear, every, minimal=True)
    task, jobs = row_task(reduced), row_jobs(len(undecided))
    plan = Plan("", "", "rows", b"", task, jobs, JOB_SIZE, Counts(), LITERAL)
    complete(run := LocalRun(plan, workers, io.BytesIO(), watch=watch))
    skipped = removed_rows(removed, undecided, run.totals).union(equations)
    return [tuple(map(int, cone.rows[i])) for i in every if i not in skipped]


def linearities(given: Representation, kind: Kind) -> Generator[tuple[int, ...], None, None]:
    if kind != given.kind:
        rows = normal_form(given).linearities
    elif kind == "V" and 0 not in leading_signs(given.rows):
        rows = []  # points make no line
    elif cone := homogenised(given):
        independent = Equations(range(given.width))
        rows = [cone.rows[i] for i in sorted(cone.vanishing) if independent.add(cone.rows[i])]
    else:
        rows = []
    yield from (tuple(map(int, row)) for row in rows)
