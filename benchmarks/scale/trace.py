"""Runs a real double description in one thread, and records what each part of it costs."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from zlrs.formats.reader import load
from zlrs.native.loader import engine_name
from zlrs.plan.flags import DOUBLE_DESCRIPTION
from zlrs.plan.prepare import prepare
from zlrs.plan.table import Table
from zlrs.work.jobs import Budget, Engine
from zlrs.work.ranges import JOB_SIZE, range_jobs
from zlrs.work.stages import Ended, Means, Replica
from zlrs.worker.host import default_memory

_T = TypeVar("_T")


class Work(NamedTuple):
    """Of a job, or of several."""

    seconds: float
    findings: int = 0  # bytes for the broker
    text: int = 0  # bytes for the sink


class Step(NamedTuple):
    """A stage, and what leads up to it. Times are CPU seconds."""

    course: float  # beside the broker, since the last stage
    change: int  # bytes that each host fetches
    apply: float  # on each host, to bring its cone up to date
    indexing: float  # on each host, before its first job
    vet: float  # in the broker's thread, for all the findings
    jobs: list[Work]  # in the order in which they are leased


def record(path: str, cores: int) -> list[Step]:
    """The jobs are cut as for so many cores."""
    plan = prepare(
        load(path), path, {}, lambda _: None, engine_name("auto"), method=DOUBLE_DESCRIPTION
    )
    if not plan.course:
        raise ValueError(f"{path} is answered at once, with no stage to share out")
    table, means = Table(), Means(cores, default_memory())
    course, ended, serial = table.open_course(plan.course, []), Ended(), 0.0
    replica: Replica | None = None
    steps: list[Step] = []
    while True:
        seconds, stage = _timed(partial(course.advance, ended, means))
        serial, ended = serial + seconds, Ended()
        if stage is None:
            return steps
        if not stage.jobs:
            continue
        if replica and stage.change is not None:
            size, (apply, _) = len(stage.change), _timed(partial(replica.change, stage.change))
        else:
            seconds, whole = _timed(course.whole)
            serial, size = serial + seconds, sum(map(len, whole))
            apply, replica = _timed(partial(table.open_replica, whole))
        assert replica
        engine = replica.open_engine(stage.task)
        indexing = _first_use(engine)
        jobs, findings = _run_singly(engine, stage.jobs)
        vet = _timed(partial(course.vet, b"".join(findings)))[0] if any(findings) else 0.0
        steps.append(Step(serial, size, apply, indexing, vet, jobs))
        work = sum(job.seconds for job in jobs)
        serial, ended = 0.0, Ended(findings, work=work, seconds=work / cores)


def _first_use(engine: Engine) -> float:
    """How much longer the same small job takes the first time than the second."""
    first, second = (
        _timed(partial(engine.run, range_jobs([range(1)]), Budget()))[0] for _ in range(2)
    )
    return max(first - second, 0.0)


def _run_singly(engine: Engine, stack: bytes) -> tuple[list[Work], list[bytes]]:
    jobs, findings = [], []
    for end in range(len(stack), 0, -JOB_SIZE):
        seconds, outcome = _timed(partial(engine.run, [stack[end - JOB_SIZE : end]], Budget()))
        assert not outcome.unfinished
        jobs.append(Work(seconds, len(outcome.findings), len(outcome.text)))
        findings.append(outcome.findings)
    return jobs, findings


def _timed(call: Callable[[], _T]) -> tuple[float, _T]:
    started = time.thread_time()
    result = call()
    return time.thread_time() - started, result
