"""What the daemons and the engines say to each other: jobs, budgets and their outcomes."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, Protocol

from gmpy2 import mpq, mpz

# A depth and a cobasis, as little-endian 32-bit words. All jobs of one run have one length.
Job = bytes
EngineChoice = Literal["auto", "native", "python"]


def job_depth(job: Job) -> int:
    return int.from_bytes(job[:4], "little")


def jobs_in(joined: bytes, size: int) -> list[Job]:
    return [joined[at : at + size] for at in range(0, len(joined), size)]


class Budget(NamedTuple):
    """When to stop and hand back what is left. Zero means no limit.

    The first node is always visited, so every run makes progress.
    """

    job_depth: int = 0  # the paper's maxd: levels below each job's own node
    job_nodes: int = 0  # the paper's maxc: nodes for each job
    seconds: float = 0.0  # this and the limits below hold for all the jobs together
    nodes: int = 0  # never passed
    rows: int = 0  # never passed
    size: int = 0  # bytes of output; passed by a few rows at most


class Counts(NamedTuple):
    """What some nodes add to the totals. The order of summation does not matter."""

    bases: int = 0
    rows: int = 0  # vertices and rays, or facets
    rays: int = 0
    integer_vertices: int = 0
    depth: int = 0  # of the deepest node
    volume: mpq = mpq(0)
    marks: tuple[int, ...] = ()  # facts about input rows, such as "redundant"

    def plus(self, other: "Counts") -> "Counts":
        return Counts(
            self.bases + other.bases,
            self.rows + other.rows,
            self.rays + other.rays,
            self.integer_vertices + other.integer_vertices,
            max(self.depth, other.depth),
            self.volume + other.volume if other.volume else self.volume,
            self.marks + other.marks,
        )

    def packed(self) -> bytes:
        """Checkpoints store this encoding, so it may only be extended."""
        import msgpack

        volume = self.volume
        fraction = [volume.numerator.digits(16), volume.denominator.digits(16)] if volume else []
        return bytes(msgpack.packb([*self[:5], fraction, self.marks]))

    @staticmethod
    def unpacked(data: bytes) -> "Counts":
        """Raise ValueError unless `data` came from `packed`."""
        import msgpack

        try:
            bases, rows, rays, integer_vertices, depth, fraction, marks = msgpack.unpackb(data)
            numbers = (bases, rows, rays, integer_vertices, depth)
            if not all(type(x) is int and x >= 0 for x in (*numbers, *marks)):
                raise ValueError("a count is not a natural number")
            volume = mpq(mpz(fraction[0], 16), mpz(fraction[1], 16)) if fraction else mpq(0)
        except (TypeError, LookupError, ZeroDivisionError, msgpack.UnpackException) as error:
            raise ValueError("malformed counts") from error
        return Counts(*numbers, volume, tuple(marks))


class Outcome(NamedTuple):
    text: bytes  # whole output lines
    unfinished: list[Job]  # none of them visited yet; push them on the stack in this order
    counts: Counts
    job_sizes: list[int]  # nodes visited for each job that was started
    findings: bytes = b""  # for the next stage; those of two runs may be joined


class Guess(NamedTuple):
    """A random estimate of what lies under some jobs."""

    bases: float
    rows: float
    size: float  # bytes of output
    visited: int  # nodes that the probes cost


class Engine(Protocol):
    """Runs the jobs of one task. One thread uses it at a time, `interrupt` aside."""

    @property
    def name(self) -> str:
        """For people: "python", "native avx2" and so on."""

    @property
    def holds_gil(self) -> bool:
        """Whether the work so far was mostly Python code, which only a process can parallelise."""

    def run(self, jobs: Sequence[Job], budget: Budget) -> Outcome:
        """Search the jobs' subtrees, last job first. Raise ValueError for another task's job."""

    def probe(self, jobs: Sequence[Job], weights: Sequence[float], nodes: int, seed: int) -> Guess:
        """Estimate the weighted sum of the jobs' subtrees, visiting about `nodes` nodes."""

    def interrupt(self, raised: bool = True) -> None:
        """While raised, `run` acts as if its budget were spent. Any thread may call this."""
