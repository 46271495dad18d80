"""The engines of a projection's stages: one answers questions, and one hands over the result."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from time import monotonic

import msgpack
from gmpy2 import mpz

from zlrs.formats.rows import packed_row, unpacked_rows
from zlrs.geometry.elimination import Row
from zlrs.methods.projection.oracles import Oracle, Topic, Vector
from zlrs.methods.projection.ways import Ask
from zlrs.work.jobs import Budget, Counts, Engine, EngineChoice, Guess, Job, Outcome
from zlrs.work.ranges import range_of, work_through

KIND = b"P"
Fact = tuple[Topic, Vector, Vector]


def packed(rows: Iterable[Iterable[mpz]]) -> bytes:
    return b"".join(map(packed_row, rows))


def unpacked(data: bytes) -> list[Row]:
    """Raise ValueError unless these are rows of whole numbers."""
    try:
        rows = list(unpacked_rows(data))
        if all(type(row) is tuple and set(map(type, row)) <= {int} for row in rows):
            return [list(map(mpz, row)) for row in rows]
    except (TypeError, msgpack.UnpackException):
        pass
    raise ValueError("malformed rows")


def packed_facts(facts: Iterable[Fact]) -> bytes:
    """Checkpoints store this encoding, as they do the two below."""
    return packed(row for topic, asked, answer in facts for row in ((topic, *asked), answer))


def facts_in(data: bytes) -> Iterator[Fact]:
    rows = unpacked(data)
    for (topic, *question), answer in zip(rows[::2], rows[1::2], strict=True):
        yield Topic(int(topic)), tuple(question), tuple(answer)


def asking_task(ask: Ask) -> bytes:
    topic, rows, kept, given = ask.oracle
    fields = [topic, kept, packed(rows), packed(given), packed(ask.questions)]
    return KIND + bytes(msgpack.packb(fields))


def marking_task(text: bytes) -> bytes:
    """Its one job puts the text, which holds no zero byte, in the marks of the totals."""
    return KIND + bytes(msgpack.packb(text))


def marked_text(totals: Counts) -> bytes:
    return struct.pack(f"<{len(totals.marks)}Q", *totals.marks).replace(b"\0", b"")


def open_engine(task: bytes, choice: EngineChoice) -> Engine:
    try:
        fields = msgpack.unpackb(task[1:])
        if isinstance(fields, bytes):
            return _Marking(fields)
        topic, kept, *matrices = fields
        rows, given, questions = map(unpacked, matrices)
        if len(set(map(len, rows))) != 1 or not 0 < kept <= len(rows[0]):
            raise ValueError("malformed task")
        oracle = Oracle(Topic(topic), rows, kept, given)
    except (TypeError, msgpack.UnpackException) as error:
        raise ValueError("malformed task") from error
    return _Answering(oracle, list(map(tuple, questions)), choice)


class _Counted:
    """A job is a range of items, and a node is one item."""

    name = "python"
    holds_gil = True

    def __init__(self, count: int) -> None:
        self._count, self._interrupted = count, False

    def probe(self, jobs: Sequence[Job], weights: Sequence[float], nodes: int, seed: int) -> Guess:
        items = sum(weight * len(range_of(job, self._count)) for job, weight in zip(jobs, weights))
        return Guess(bases=items, rows=0.0, size=0.0, visited=0)

    def interrupt(self, raised: bool = True) -> None:
        self._interrupted = raised


class _Answering(_Counted):
    def __init__(self, oracle: Oracle, questions: list[Vector], choice: EngineChoice) -> None:
        super().__init__(len(questions))
        self._topic, self._questions, self._answer = oracle.topic, questions, oracle.opened(choice)

    def run(self, jobs: Sequence[Job], budget: Budget) -> Outcome:
        facts: list[Fact] = []
        deadline = monotonic() + budget.seconds

        def is_spent() -> bool:
            late = budget.seconds and monotonic() >= deadline
            return bool(self._interrupted or late or len(facts) == budget.nodes)

        def answer(items: range) -> int:
            before = len(facts)
            for question in map(self._questions.__getitem__, items[: budget.job_nodes or None]):
                facts.append((self._topic, question, self._answer(question)))
                if is_spent():
                    break
            return len(facts) - before

        unfinished, sizes = work_through(jobs, self._count, answer, is_spent)
        return Outcome(b"", unfinished, Counts(bases=len(facts)), sizes, packed_facts(facts))


class _Marking(_Counted):
    holds_gil = False

    def __init__(self, text: bytes) -> None:
        super().__init__(1)
        words = -(-len(text) // 8)
        self._marks = struct.unpack(f"<{words}Q", text.ljust(8 * words, b"\0"))

    def run(self, jobs: Sequence[Job], budget: Budget) -> Outcome:
        if [range_of(job, 1) for job in jobs] != [range(1)]:
            raise ValueError("not a job of this task")
        return Outcome(b"", [], Counts(bases=1, marks=self._marks), [1])
