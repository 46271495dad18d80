"""What the tasks and courses that hold another one have in common."""

import time
from collections.abc import Callable, Sequence
from typing import cast

from zlrs.work.jobs import Budget, Engine, Guess, Job, Outcome
from zlrs.work.stages import Course, Ended, Means, Stage


class Rewriting:
    """An engine that changes the outcomes of another."""

    def __init__(self, engine: Engine, in_python: bool = True) -> None:
        self._engine, self._in_python, self.name = engine, in_python, engine.name
        self._inner_seconds = self._own_seconds = 0.0

    def rewritten(self, outcome: Outcome) -> Outcome:
        raise NotImplementedError

    @property
    def holds_gil(self) -> bool:
        is_slow = self._in_python and self._own_seconds > 0.05 + self._inner_seconds / 20
        return self._engine.holds_gil or is_slow

    def run(self, jobs: Sequence[Job], budget: Budget) -> Outcome:
        started = time.monotonic()
        outcome = self._engine.run(jobs, budget)
        found = time.monotonic()
        outcome = self.rewritten(outcome)
        self._inner_seconds += found - started
        self._own_seconds += time.monotonic() - found
        return outcome

    def probe(self, jobs: Sequence[Job], weights: Sequence[float], nodes: int, seed: int) -> Guess:
        return self._engine.probe(jobs, weights, nodes, seed)

    def interrupt(self, raised: bool = True) -> None:
        self._engine.interrupt(raised)


def with_tasks(course: Course, wrap: Callable[[bytes], bytes]) -> Course:
    """The same course, with the task wrapped in each stage that may write rows."""
    return cast(Course, _Wrapped(course, wrap))


class _Wrapped:
    def __init__(self, course: Course, wrap: Callable[[bytes], bytes]) -> None:
        self._course, self._wrap = course, wrap

    def __getattr__(self, name: str) -> object:
        return getattr(self._course, name)

    def advance(self, ended: Ended, means: Means) -> Stage | None:
        stage = self._course.advance(ended, means)
        if not stage or (stage.version and stage.most_findings):  # it only finds a cone's edges
            return stage
        return stage._replace(task=self._wrap(stage.task))
