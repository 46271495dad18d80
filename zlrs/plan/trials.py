"""What --estimate tries."""

from collections.abc import Callable
from functools import partial

from zlrs.formats.reader import Source
from zlrs.formats.rows import Form
from zlrs.methods.choice.trial import Trial, trial
from zlrs.methods.double_description.system import system_of
from zlrs.native.loader import engine_name
from zlrs.plan.flags import AUTO, HULL, REVERSE_SEARCH
from zlrs.plan.listings import Approach, method_for, tries_hull
from zlrs.plan.prepare import plan_of
from zlrs.work.plan import Plan

_SECONDS = 1.5


def plan_and_rival(
    source: Source, warn: Callable[[str], None], approach: Approach, memory: int
) -> tuple[Plan, Callable[[], Trial | None] | None]:
    """The plan of a hull or a search, and the trial of a double description if one may join."""
    options = source.options
    if not options.rowwise and tries_hull(source.polyhedron, options, approach.method):
        from zlrs.plan.by_hull import NAME

        plan = plan_of(source, warn, engine_name(approach.engine), approach.method, memory)
        if plan.method == NAME:
            return plan, None
    method = AUTO if approach.method == HULL else approach.method
    searched = options.rowwise or method_for(options, method) == REVERSE_SEARCH
    if source.polyhedron.kind == "H":  # a long survey of the vertices would be a stage of its own
        source = source._replace(options=options._replace(volume=False))
    plan = plan_of(source, warn, engine_name(approach.engine), REVERSE_SEARCH)
    if searched or not plan.jobs:
        return plan, None
    form = Form.NONE if options.countonly else Form.TEXT
    return plan, partial(
        trial, system_of(source.polyhedron), form, approach.engine, memory, _SECONDS
    )
