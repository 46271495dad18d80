"""Takes a run from stage to stage, as its course decides off the broker's loop."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from zlrs.broker.checkpoint import Checkpoint, Staging
from zlrs.broker.ledger import Ledger
from zlrs.broker.scheduler import Scheduler
from zlrs.broker.supply import Supply
from zlrs.work.methods import Methods
from zlrs.work.stages import Course, CourseFailed, Ended, Headway, Means, Stage

_HAND_BACK_SECONDS = 2.0


class Errand(NamedTuple):
    """Action: make this call off the loop, after those before it. Then give `done` what it returned
    or raised, on the loop."""

    call: Callable[[], Any]
    done: Callable[[Any], None]


class Director:
    """For one epoch of a run whose plan has a course."""

    def __init__(
        self,
        cut: Checkpoint,
        methods: Methods,
        scheduler: Scheduler,
        act: Callable[[Errand], None],
        announce: Callable[[], None],
    ) -> None:
        self._scheduler, self._act, self._announce = scheduler, act, announce
        self._ledger: Ledger = scheduler.ledger
        self._saved = cut.staging.saved if cut.staging else []
        self._is_saved = True  # whether that is what the course holds now
        self._open = partial(methods.open_course, cut.plan.course, self._saved)
        self._is_saving = self._is_retired = False
        self.course: Course | None = None
        self.supply = Supply(self._make_whole)
        self.is_working = False  # between two stages, when no cut can be taken
        self.failure = ""

    @property
    def headway(self) -> Headway | None:
        return self.course.headway if self.course else None

    def step(self, means_at_hand: Callable[[], Means], now: float) -> None:
        scheduler, ledger = self._scheduler, self._ledger
        if self.is_working or self.failure or ledger.is_complete:
            return
        if self.course is None:
            self._work(self._open, self._opened)
        elif self._is_stage_over(now) and (means := means_at_hand()).cores:
            scheduler.revoke_all()
            seconds = now - scheduler.stage_began if scheduler.stage_began is not None else 0.0
            findings, jobs = ledger.findings, b"".join(ledger.chunks())
            ended = Ended(findings, jobs, ledger.progress.totals, scheduler.stage_work, seconds)
            scheduler.begin_stage(Stage())
            self._saved, self._is_saved = [], False
            self._work(partial(self.course.advance, ended, means), self._advanced)

    def _is_stage_over(self, now: float) -> bool:
        scheduler = self._scheduler
        if not len(self._ledger):
            return True
        late = now - scheduler.stage_ends
        return late >= 0 and (not scheduler.leases or late >= _HAND_BACK_SECONDS)

    def _opened(self, course: Course) -> None:
        self.course = course
        self._begin(self._ledger.stage)

    def _advanced(self, stage: Stage | None) -> None:
        if stage is None:
            self._ledger.is_last_stage = True
        else:
            self._scheduler.begin_stage(stage)
            self._begin(stage)

    def _begin(self, stage: Stage) -> None:
        assert self.course
        self._ledger.vet = self.course.vet
        self.supply.follow(stage)
        if len(self._ledger):
            self._announce()

    def staging(self) -> Staging | None:
        """For a cut. None until the course has saved itself, which this asks it to do."""
        if self.is_working or self.failure:
            return None
        if self._is_saved:
            return Staging(self._ledger.stage, list(self._ledger.findings), self._saved)
        if self.course and not self._is_saving:
            self._is_saving = True
            self._errand(self.course.saved, self._take_saved)
        return None

    @property
    def is_saving(self) -> bool:
        return self._is_saving

    def _take_saved(self, saved: list[bytes]) -> None:
        self._saved, self._is_saved, self._is_saving = saved, True, False

    def _make_whole(self, take: Callable[[list[bytes]], None]) -> bool:
        if self.course is None or self.is_working or not self._ledger.stage.version:
            return False
        self._errand(self.course.whole, take)
        return True

    def interrupt(self) -> None:
        if self.course and self.is_working:
            self.course.interrupt()

    def retire(self) -> None:
        """The epoch is over, so what the course still returns counts for nothing."""
        self._is_retired = True
        self.interrupt()

    def _work(self, call: Callable[[], Any], done: Callable[[Any], None]) -> None:
        def finish(result: object) -> None:
            self.is_working = False
            done(result)

        self.is_working = True
        self._errand(call, finish)

    def _errand(self, call: Callable[[], Any], done: Callable[[Any], None]) -> None:
        def finish(result: object) -> None:
            if isinstance(result, MemoryError):
                self.failure = "out of memory"
            elif isinstance(result, Exception):
                expected = isinstance(result, CourseFailed)
                self.failure = str(result) if expected else f"{type(result).__name__}: {result}"
            elif not self._is_retired:
                done(result)

        self._act(Errand(call, finish))
