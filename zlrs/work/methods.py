"""What the front doors hand the roles, so that no role knows a method."""

from collections.abc import Sequence
from typing import Protocol

from zlrs.work.jobs import Counts, Engine
from zlrs.work.plan import Plan
from zlrs.work.stages import Course, Replica


class Methods(Protocol):
    """It can be pickled. What it opens from malformed bytes raises ValueError."""

    def open_engine(self, task: bytes, replica: Replica | None = None) -> Engine:
        """For one core."""

    def open_replica(self, whole: Sequence[bytes], threads: int = 1) -> Replica:
        """So many threads may apply its changes."""

    def open_course(self, course: bytes, saved: Sequence[bytes]) -> Course:
        """From a plan's course, and what it last saved if it is resumed."""

    def tail(self, plan: Plan, totals: Counts) -> bytes:
        """The text that closes a complete output."""
