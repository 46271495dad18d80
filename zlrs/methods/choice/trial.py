"""What a double description achieves in a second or two, for --estimate."""

import time
from typing import NamedTuple

from zlrs.formats.rows import Form
from zlrs.methods.choice.outlook import ConeOutlook
from zlrs.methods.double_description.cone import System
from zlrs.methods.double_description.course import ConeStages, Start
from zlrs.work.jobs import Budget, Counts, EngineChoice, jobs_in
from zlrs.work.ranges import JOB_SIZE
from zlrs.work.stages import Ended, Headway, Means, Stage

_BATCH = 1 << 20


class Trial(NamedTuple):
    headway: Headway
    seconds: float
    seconds_left: float  # a guess that is good only for comparing the methods; 0 if it ended
    counts: Counts | None = None  # of the whole answer, if it ended
    size: int = 0


def trial(
    system: System, form: Form, choice: EngineChoice, memory: int, seconds: float
) -> Trial | None:
    """Return None if it reached the memory cap."""
    stages, outlook = ConeStages(Start(system, form, b""), choice), ConeOutlook()
    while outlook.seconds < seconds:
        began = time.monotonic()
        try:
            stage = step_alone(stages, memory, outlook.next_step, seconds - outlook.seconds)
        except MemoryError:
            return None
        if stages.is_writing:
            counts, size = _written(stages, stage)
            took = outlook.seconds + time.monotonic() - began
            return Trial(stages.headway, took, 0.0, counts, size)
        outlook.note(time.monotonic() - began, stages.rows_left)
    return Trial(stages.headway, outlook.seconds, outlook.seconds_left)


def step_alone(stages: ConeStages, memory: int, seconds: float, most_seconds: float) -> Stage:
    """Advance in this thread, and do the jobs of the stage too, unless it writes the rows."""
    stage = stages.advance(Means(1, memory), bytes, seconds)
    if stage.jobs and not stages.is_writing:
        stages.fold(_searched(stages, stage, most_seconds))
    return stage


def _searched(stages: ConeStages, stage: Stage, seconds: float) -> Ended:
    assert stages.replica
    began, budget = time.monotonic(), Budget(seconds=seconds, size=stage.most_findings)
    outcome = stages.replica.open_engine(stage.task).run(jobs_in(stage.jobs, JOB_SIZE), budget)
    left = b"".join(outcome.unfinished)
    return Ended([outcome.findings], left, seconds=time.monotonic() - began)


def _written(stages: ConeStages, stage: Stage) -> tuple[Counts, int]:
    assert stages.replica
    engine, jobs = stages.replica.open_engine(stage.task), jobs_in(stage.jobs, JOB_SIZE)
    counts, size = Counts(), 0
    while jobs:
        text, jobs, more, _, _ = engine.run(jobs, Budget(size=_BATCH))
        counts, size = counts.plus(more), size + len(text)
    return counts, size
