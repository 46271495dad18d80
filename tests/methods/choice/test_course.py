"""Plays the broker's part for a course, and turns it about at random moments."""

import random
from collections import Counter

import pytest

from tests.support.methods import lease_rows
from tests.support.random_polyhedra import any_kind, cut_box, demands, nudged, of, points
from tests.support.searching import ENGINES, exhaust
from zlrs.formats.options import Options
from zlrs.formats.reader import Source
from zlrs.formats.rows import Form, unpacked_rows
from zlrs.methods.choice import course as choice
from zlrs.methods.double_description import orders
from zlrs.plan import staged
from zlrs.plan.enumeration import plan_enumeration
from zlrs.plan.flags import AUTO, DOUBLE_DESCRIPTION, REVERSE_SEARCH
from zlrs.plan.listings import Approach
from zlrs.plan.table import Table
from zlrs.work.jobs import Budget
from zlrs.work.stages import Ended, Means

ROOMY = Means(cores=2, memory=1 << 30)


def inputs():
    for seed in range(2):
        box = cut_box(seed, 3, 4, 2)
        yield from (box, nudged(box, seed, 70), demands(seed, 5, 4), points(seed, 12, 4, seed))
        yield box._replace(rows=[[*row, row[1] - row[2]] for row in box.rows], width=6)
        yield box._replace(rows=[[0, 1, 2, 0, 1], *box.rows], linear=frozenset([0]))
        yield of("H", [[0, 1, *row[1:]] for row in box.rows])
        yield of("V", [[*row, 2 * row[1] + 1] for row in points(seed, 10, 3, 2).rows])
    yield from (any_kind(seed, 70) for seed in range(25))


def plan_for(given, form, method):
    source = Source("", given, Options(countonly=form == Form.NONE), len(given.rows))
    return plan_enumeration(source, b"", pytest.fail, Approach(method), form == Form.PACKED)


def answer(plan, form, text, totals):
    data = plan.head + text
    rows = unpacked_rows(data) if form == Form.PACKED else data.splitlines()
    return sorted(rows), totals.rows, totals.rays, totals.integer_vertices


def searched(given, form):
    plan = plan_for(given, form, REVERSE_SEARCH)
    engine = Table().open_engine(plan.task) if plan.jobs else None
    return answer(plan, form, *exhaust(engine, plan.jobs, totals=plan.start))


class Run:
    """Stages are cut short where they allow it. A second host follows the cone by its changes."""

    def __init__(self, plan, engine, rng, seen, reopening, squeezing):
        self.plan, self.table, self.rng, self.seen = plan, Table(engine), rng, seen
        self.reopening, self.squeezing = reopening, squeezing
        self.text, self.totals, self.copy, self.method = b"", plan.start, None, None

    def finish(self):
        self.course, ended = self.table.open_course(self.plan.course, []), Ended(totals=self.totals)
        while stage := self.course.advance(ended, self.means()):
            self.note_method()
            if self.rng.random() < self.reopening:
                self.course = self.table.open_course(self.plan.course, self.course.saved())
                self.seen["reopened"] += 1
            if stage.version:
                self.follow(stage)
            ended = self.work(stage) if stage.jobs else Ended(totals=self.totals)
        return self.text, self.totals

    def means(self):
        if self.rng.random() < self.squeezing:
            return ROOMY._replace(memory=self.rng.choice([1, 2000, 8000]))
        return ROOMY

    def note_method(self):
        before, self.method = self.method, self.course.headway.method
        self.seen[f"{before} to {self.method}"] += 1
        self.seen["given up"] += before == "double description" and not self.course.replica

    def follow(self, stage):
        if self.copy and self.copy.version + 1 == stage.version and stage.change is not None:
            self.copy.change(stage.change)
        elif not self.copy or self.copy.version != stage.version:
            self.copy = Table(self.rng.choice(["python", "auto"])).open_replica(self.course.whole())

    def work(self, stage):
        rng, size, findings = self.rng, stage.job_size, []
        replicas = [self.course.replica, self.copy] if stage.version else [None]
        engines = [self.table.open_engine(stage.task, replica) for replica in replicas]
        jobs = [stage.jobs[at : at + size] for at in range(0, len(stage.jobs), size)]
        while jobs:
            job = jobs.pop(rng.randrange(len(jobs)))
            outcome = rng.choice(engines).run([job], Budget(nodes=rng.randint(1, 3), size=40))
            self.course.vet(outcome.findings)
            findings.append(outcome.findings)
            jobs += outcome.unfinished
            self.text, self.totals = self.text + outcome.text, self.totals.plus(outcome.counts)
            if stage.seconds and rng.random() < 0.4:
                break
        rng.shuffle(findings)
        seconds = rng.choice([1e-4, 1e-4, 0.01, 1.0])
        return Ended(findings, b"".join(jobs), self.totals, seconds, seconds)


@pytest.fixture
def play(monkeypatch):
    """A call that checks every input, and counts what happened on the way."""
    rng, seen = random.Random(0), Counter()
    lease_rows(monkeypatch, lambda: rng.random() < 0.7)
    monkeypatch.setattr(choice._Choice, "_allowance", lambda *_: rng.choice([0.0, 1.0, 1.0, 1.0]))
    monkeypatch.setattr(orders, "_beats", lambda *_: rng.random() < 0.3)

    def shuffled(task, _):
        seen["restarted"] += 1
        return rng.sample(range(task.basic), task.basic)

    def play(engine, form, method=AUTO, reopening=0.0, squeezing=0.0, restarting=False):
        monkeypatch.setattr(staged, "orders_to_race", lambda *_: [(0,)] * restarting)
        monkeypatch.setattr(choice, "best_order", shuffled)
        for given in inputs():
            plan = plan_for(given, form, method)
            if plan.course:
                found = Run(plan, engine, rng, seen, reopening, squeezing).finish()
                assert answer(plan, form, *found) == searched(given, form)
        return seen

    return play


@pytest.mark.parametrize("form", Form)
@pytest.mark.parametrize("engine", ENGINES)
class TestNoRowIsLostOrRepeated:
    def test_when_the_method_changes_back_and_forth(self, play, engine, form):
        seen = play(engine, form)
        assert seen["reverse search to double description"] > 20
        assert seen["double description to reverse search"] > 20

    def test_when_the_double_description_is_given_up(self, play, engine, form):
        assert play(engine, form, squeezing=0.2)["given up"]

    def test_when_the_search_starts_again_in_another_order(self, play, engine, form):
        assert play(engine, form, squeezing=0.05, restarting=True)["restarted"]

    def test_when_the_course_is_saved_and_reopened(self, play, engine, form):
        assert play(engine, form, reopening=0.4, squeezing=0.03, restarting=True)["reopened"]

    def test_when_a_forced_course_is_saved_and_reopened(self, play, engine, form):
        assert play(engine, form, DOUBLE_DESCRIPTION, reopening=0.4)["reopened"]


def test_findings_that_are_not_whole_rows_are_refused(monkeypatch):
    lease_rows(monkeypatch)
    course = Table().open_course(plan_for(cut_box(0, 3, 4, 2), Form.TEXT, AUTO).course, [])
    course.advance(Ended(), ROOMY)
    course.vet(b" 1  0  0  0  0 \n")
    for findings in (b" 1  0", b"end\n"):
        with pytest.raises(ValueError, match="whole rows"):
            course.vet(findings)
