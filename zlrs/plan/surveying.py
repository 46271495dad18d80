"""The volume of inequalities with very many vertices: stages that survey them, and then the search.

What the survey finds travels in the counts' marks, where the tail finds it again.
"""

from collections.abc import Sequence

import msgpack

from zlrs.methods.reverse_search.planning.survey import Survey
from zlrs.methods.reverse_search.reports.request import Request
from zlrs.methods.reverse_search.task import NAME, Task
from zlrs.methods.volume.moduli import Spread
from zlrs.plan.silent import silent
from zlrs.work.jobs import EngineChoice
from zlrs.work.stages import Course, Ended, Headway, Means, Stage

_KIND = b"V"
_TURN = 10.0  # seconds, after which it is seen whether the survey is still of use
_NEW, _SURVEY, _SEARCH = b"new", b"survey", b"search"


def surveying(survey: Survey, task: Task) -> bytes:
    """`task` lacks only its primes. Checkpoints store this encoding."""
    spread, listing, jobs = survey
    return _KIND + bytes(msgpack.packb([spread.encoded(), listing, jobs, task.encoded()]))


def open_course(course: bytes, saved: Sequence[bytes], choice: EngineChoice) -> Course:
    spread, listing, jobs, task = msgpack.unpackb(course[1:])
    survey = Survey(Spread.decoded(spread), listing, jobs)
    return _Surveying(survey, Task.decoded(task), saved[0] if saved else _NEW)


class _Surveying:
    replica = None

    def __init__(self, survey: Survey, task: Task, phase: bytes) -> None:
        self._survey, self._task, self._phase = survey, task, phase

    @property
    def headway(self) -> Headway:
        return Headway(NAME if self._phase == _SEARCH else "survey of the vertices")

    def advance(self, ended: Ended, means: Means) -> Stage | None:
        if self._phase == _SEARCH:
            return None
        survey, task = self._survey, self._task
        spread = survey.spread.with_marks(ended.totals.marks)
        jobs = survey.jobs if self._phase == _NEW else ended.jobs
        if jobs and spread.is_narrow:
            self._phase = _SURVEY
            return Stage(silent(survey.task, spread), task.job_size, jobs, seconds=_TURN)
        self._phase = _SEARCH
        request = Request.of(task)._replace(primes=spread.primes)
        return Stage(request.attached(task).encoded(), task.job_size, task.root)

    def vet(self, findings: bytes) -> None:
        if findings:
            raise ValueError("a survey has no findings")

    def saved(self) -> list[bytes]:
        return [self._phase]

    def whole(self) -> list[bytes]:
        return []

    def interrupt(self) -> None:
        """It returns at once as it is."""
