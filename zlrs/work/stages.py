"""A run of several stages: each is a bag of jobs, and a method's *course* decides the next.

A course lives beside the broker, and runs off its loop. It may hold data that the engines of its
stages need too. Each host then keeps a *replica* of that, which its cores share.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from zlrs.work.jobs import Counts, Engine


class Stage(NamedTuple):
    """Checkpoints store this, by field. One with no jobs only lets the broker catch its breath."""

    task: bytes = b""
    job_size: int = 4
    jobs: bytes = b""
    even: bool = False  # whether the jobs are of like size, unlike the subtrees of a search
    seconds: float = 0.0  # it ends after this long, and its jobs go back to the course; 0 for never
    most_findings: int = 0  # bytes; it ends likewise once it has more; 0 for no limit
    version: int = 0  # of the replica that its engines need, counting from 1; 0 for none
    change: bytes | None = None  # from the version before; None if a replica must start anew
    memory: int = 0  # bytes that this version takes; with no version, 0 lets the replicas go


class Ended(NamedTuple):
    """What the last stage leaves."""

    findings: Sequence[bytes] = ()  # of each lease that committed, in no fixed order
    jobs: bytes = b""  # those not done
    totals: Counts = Counts()  # of the run
    work: float = 0.0  # seconds of one core
    seconds: float = 0.0  # from its first lease to its end


class Means(NamedTuple):
    cores: int
    memory: int  # bytes that the course, and at least one worker, may take
    threads: int = 1  # that the course may use, while the cores wait for it


class Headway(NamedTuple):
    """For people."""

    method: str = ""
    inserted: int = 0  # input rows, for a method that takes one at a time
    to_insert: int = 0  # in all; 0 for another method
    cone: int = 0  # its rays so far
    memory: int = 0  # bytes


class CourseFailed(Exception):
    """The run cannot go on. The text is for the user."""


class Replica(Protocol):
    def open_engine(self, task: bytes) -> Engine:
        """For one core. Raise ValueError for a task of another version."""

    def change(self, change: bytes) -> None:
        """Wait for the engines at work, and become the next version, or raise ValueError."""


class Course(Protocol):
    """One thread calls `advance`, `saved` and `whole`. What it holds changes only in the first."""

    @property
    def headway(self) -> Headway:
        """Any thread may ask at any time."""

    @property
    def replica(self) -> Replica | None:
        """The original, for a worker in the same process."""

    def advance(self, ended: Ended, means: Means) -> Stage | None:
        """Fold the findings in, and work in place until a stage is worth leasing. None ends it."""

    def vet(self, findings: bytes) -> None:
        """Raise ValueError unless a lease of this stage can have found these. It must be quick."""

    def saved(self) -> list[bytes]:
        """All that it needs beside the plan, to go on from this stage in any later release."""

    def whole(self) -> list[bytes]:
        """The parts from which this stage's version of the replica is opened."""

    def interrupt(self) -> None:
        """Make the `advance` in progress return soon. Any thread may call this."""
