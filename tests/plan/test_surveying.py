"""A volume whose survey of the vertices is too long for planning."""

import pytest

from tests.support.random_polyhedra import as_text, cut_box
from tests.support.steering import Listing, every_way, listing
from zlrs.methods.reverse_search.planning import survey
from zlrs.methods.reverse_search.reports.request import Request
from zlrs.methods.reverse_search.task import Task
from zlrs.methods.volume import moduli
from zlrs.plan.prepare import prepare
from zlrs.plan.table import Table
from zlrs.work.jobs import Budget, Counts
from zlrs.work.stages import Ended, Means


@every_way
def test_the_output_is_that_of_a_planned_survey(way, monkeypatch):
    boxes = [cut_box(seed, 4, 3, 1 + seed) for seed in way.seeds(6)]
    expected = [listing(box, "volume\nincidence\nestimates 1") for box in boxes]
    monkeypatch.setattr(survey, "_MOST_SECONDS", 0)
    for box, planned in zip(boxes, expected):
        found = listing(box, "volume\nincidence\nestimates 1", way)
        assert found.after == planned.after and sorted(found.rows) == sorted(planned.rows)
        assert [note.found[0] for note in found.notes] == [*range(1, len(found.rows) + 1)]


@pytest.mark.parametrize("most_primes", [256, 2])
def test_it_may_be_reopened_at_any_stage_and_ends_early_if_it_is_of_no_use(
    most_primes, monkeypatch
):
    box = cut_box(1, 6, 3, 9)
    expected = listing(box, "volume")
    monkeypatch.setattr(survey, "_MOST_SECONDS", 0)
    monkeypatch.setattr(moduli, "_MOST_PRIMES", most_primes)
    plan, table = prepare(as_text(box, "volume").encode(), "test", {}, pytest.fail, "test"), Table()
    saved, ended, text, stages = [], Ended(totals=Counts()), b"", []
    while stage := (course := table.open_course(plan.course, saved)).advance(ended, Means(1, 0)):
        saved, size = course.saved(), stage.job_size
        jobs = [stage.jobs[at : at + size] for at in range(0, len(stage.jobs), size)]
        outcome = table.open_engine(stage.task).run(jobs, Budget(nodes=bool(stage.seconds)))
        ended = Ended(jobs=b"".join(outcome.unfinished), totals=ended.totals.plus(outcome.counts))
        text, stages = text + outcome.text, [*stages, stage]
    found = Listing((plan.head + text + table.tail(plan, ended.totals)).decode())
    assert (sorted(found.rows), found.after) == (sorted(expected.rows), expected.after)
    is_whole = len(stages) > expected.figures()["bases"]
    assert bool(Request.of(Task.decoded(stages[-1].task)).primes) == is_whole == (most_primes > 2)
