"""Any way to a projection can take exponentially longer than another, so they share the time."""

from collections.abc import Callable
from time import thread_time

from zlrs.geometry.elimination import Row
from zlrs.methods.projection.elimination import by_elimination
from zlrs.methods.projection.growth import Growth
from zlrs.methods.projection.listing import by_listing
from zlrs.methods.projection.oracles import Oracle, Topic, Vector
from zlrs.methods.projection.ways import Ask, Facts, Way
from zlrs.work.jobs import EngineChoice


def all_ways(rows: list[Row], kept: int, facts: Facts, engine: EngineChoice) -> dict[str, Way]:
    growth = Growth(rows, kept, facts, engine)
    return {
        "from outside": growth.from_outside(),
        "from inside": growth.from_inside(),
        "by elimination": by_elimination(rows, kept, facts),
        "by listing": by_listing(rows, kept, engine),
    }


class _Runner:
    def __init__(self, way: Way) -> None:
        self.way = way
        self.next: Ask | float = 0.0
        self.spent = 0.0
        self.pace = 0.0  # seconds for a question, of late
        self.oracle: Oracle | None = None
        self.answer: Callable[[Vector], Vector] = lambda question: question

    @property
    def due(self) -> float:
        return self.spent + (self.next if isinstance(self.next, float) else 0.0)


class Race:
    """The way that will have had the least time goes next."""

    def __init__(self, ways: dict[str, Way], facts: Facts, engine: EngineChoice) -> None:
        self._runners = [_Runner(way) for way in ways.values()]
        self._facts, self._engine = facts, engine
        self._last = self._runners[0]
        self.facets: list[Row] | None = None  # perhaps with 1 >= 0

    def step(self, worth_sharing: float = float("inf")) -> Ask | None:
        """Return questions that would take longer than `worth_sharing` seconds to answer here."""
        runner = self._last = min(self._runners, key=lambda runner: runner.due)
        started, ask = thread_time(), runner.next
        if isinstance(ask, Ask) and ask.questions[0] not in self._facts[ask.oracle.topic]:
            if len(ask.questions) > 1 and len(ask.questions) * runner.pace > worth_sharing:
                return ask
            self._answer(runner, ask.oracle, ask.questions[0])
        try:
            runner.next = next(runner.way)
        except StopIteration as end:
            self.facets = end.value
            self._runners.remove(runner)
        runner.spent += thread_time() - started
        return None

    def charge(self, seconds: float) -> None:
        """For the questions that `step` last returned."""
        self._last.spent += seconds

    def _answer(self, runner: _Runner, oracle: Oracle, question: Vector) -> None:
        if oracle is not runner.oracle:
            runner.oracle, runner.answer = oracle, oracle.opened(self._engine)
        started = thread_time()
        self._facts[oracle.topic][question] = runner.answer(question)
        runner.pace += (thread_time() - started - runner.pace) / 4


def no_facts() -> Facts:
    return {topic: {} for topic in Topic}
