import random
import struct

import msgpack
import pytest

from tests.support.row_jobs import cloud
from zlrs.formats.reader import parse
from zlrs.methods.redundancy.engine import RedundancyEngine
from zlrs.plan.rowwise import plan_rowwise
from zlrs.plan.table import open_engine, tail
from zlrs.work.jobs import Budget, Counts


@pytest.fixture(scope="module")
def plan():
    text = cloud(random.Random(0), "V", 90, 4).text("redund")
    return plan_rowwise(parse(text.encode(), "input"), b"")


@pytest.mark.parametrize(
    "budget", [Budget(nodes=1), Budget(nodes=13), Budget(job_nodes=3), Budget(seconds=1e-9)]
)
def test_the_answer_does_not_depend_on_how_rows_are_shared(plan, budget):
    whole = RedundancyEngine(plan.task).run(plan.jobs, Budget()).counts
    rng, jobs, totals = random.Random(1), list(plan.jobs), Counts()
    engines = [open_engine(plan.task, "auto") for _ in range(3)]
    while jobs:
        rng.shuffle(jobs)
        outcome = rng.choice(engines).run(jobs[:3], budget)
        assert 0 < outcome.counts.bases == sum(outcome.job_sizes) <= (budget.nodes or 9)
        jobs, totals = jobs[3:] + outcome.unfinished, totals.plus(outcome.counts)
    assert whole.marks and sorted(totals.marks) == sorted(whole.marks)
    assert totals.bases == whole.bases
    assert tail(plan, totals) == tail(plan, whole)


def test_an_interrupted_engine_tests_one_row_and_hands_back_the_rest(plan):
    engine = RedundancyEngine(plan.task)
    total = engine.probe(plan.jobs, [1] * len(plan.jobs), 1, 0).bases
    engine.interrupt()
    outcome = engine.run(plan.jobs, Budget())
    engine.interrupt(False)
    assert outcome.counts.bases == 1
    assert engine.run(outcome.unfinished, Budget()).counts.bases == total - 1


@pytest.mark.parametrize("rows", [(0, 0), (5, 2), (0, 1000)])
def test_a_job_of_another_task_is_refused(plan, rows):
    for job in (struct.pack("<3I", 0, *rows), b"short"):
        with pytest.raises(ValueError, match="not a job"):
            RedundancyEngine(plan.task).run([job], Budget())


@pytest.mark.parametrize("rows", [[], [""], ["1 2", "3"], ["0 0"], ["1 z"], [7], 7, None, "12"])
def test_a_malformed_task_is_refused(rows):
    for task in (b"R" + msgpack.packb(rows), b"R\xc1", b"R"):
        with pytest.raises(ValueError, match="malformed task"):
            RedundancyEngine(task)
