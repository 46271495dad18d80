"""A projection as stages: one for each batch of questions that is worth sharing out.

A checkpoint holds only the answers so far. They are facts about the projection, so after a resume
the ways start again and find them there. The size line precedes the rows, so those go in the tail.
"""

from collections.abc import Sequence
from time import monotonic

import msgpack

from zlrs.geometry.vectors import dot
from zlrs.methods.projection import engine
from zlrs.methods.projection.oracles import Topic
from zlrs.methods.projection.race import Race, all_ways, no_facts
from zlrs.methods.projection.reduction import Reduced
from zlrs.work.jobs import Counts, EngineChoice
from zlrs.work.plan import Plan
from zlrs.work.ranges import JOB_SIZE, divided
from zlrs.work.stages import Course, Ended, Headway, Means, Stage

NAME = "projection"
WORTH_SHARING = 0.2  # seconds
_BREATH = 0.1  # seconds in place, after which the broker gets a turn
_JOBS_A_CORE = 4
_PIECE = 1 << 20  # bytes of the result in one stage


def planned(plan: Plan, problem: Reduced, remarks: bytes) -> Plan:
    """Checkpoints store these encodings."""
    rows, places, width, equations = problem
    course = msgpack.packb([engine.packed(rows), places, width, engine.packed(equations)])
    return plan._replace(course=engine.KIND + course, closing=engine.KIND + remarks, method=NAME)


def tail(plan: Plan, totals: Counts) -> bytes:
    return engine.marked_text(totals) + plan.closing[1:]


def open_course(course: bytes, saved: Sequence[bytes], choice: EngineChoice) -> Course:
    rows, places, width, equations = msgpack.unpackb(course[1:])
    problem = Reduced(engine.unpacked(rows), places, width, engine.unpacked(equations))
    return _Projection(problem, saved, choice)


class _Projection:
    replica = None
    headway = Headway(NAME)

    def __init__(self, problem: Reduced, saved: Sequence[bytes], choice: EngineChoice) -> None:
        self._problem, self._facts = problem, no_facts()
        self._unsent: bytes | None = None  # of the result, once there is one
        if saved:
            self._learn(saved[0])
            self._unsent = saved[1] if len(saved) > 1 else None
        ways = all_ways(problem.rows, len(problem.places), self._facts, choice)
        self._race = Race(ways, self._facts, choice)

    def advance(self, ended: Ended, means: Means) -> Stage | None:
        for findings in ended.findings:
            self._learn(findings)
        race, deadline = self._race, monotonic() + _BREATH
        race.charge(ended.seconds if ended.findings else 0)
        while self._unsent is None:
            if race.facets is not None:
                self._unsent = self._problem.text(race.facets)
            elif monotonic() > deadline:
                return Stage()
            elif ask := race.step(WORTH_SHARING if means.cores > 1 else float("inf")):
                jobs = divided(len(ask.questions), _JOBS_A_CORE * means.cores, 1)
                return Stage(engine.asking_task(ask), JOB_SIZE, b"".join(jobs), even=True)
        piece, self._unsent = self._unsent[:_PIECE], self._unsent[_PIECE:]
        return Stage(engine.marking_task(piece), JOB_SIZE, divided(1, 1, 1)[0]) if piece else None

    def _learn(self, findings: bytes) -> None:
        for topic, question, answer in engine.facts_in(findings):
            self._facts[topic][question] = answer

    def vet(self, findings: bytes) -> None:
        kept = len(self._problem.places)
        for topic, question, answer in engine.facts_in(findings):
            if topic == Topic.IS_FACET or (len(question) == kept and not answer):
                continue
            if len(question) != kept or len(answer) != kept or dot(question, answer) >= 0:
                raise ValueError("an answer that does not fit its question")

    def saved(self) -> list[bytes]:
        if self._unsent is not None:
            return [b"", self._unsent]
        facts = ((t, *pair) for t, known in self._facts.items() for pair in known.items())
        return [engine.packed_facts(facts)]

    def whole(self) -> list[bytes]:
        return []

    def interrupt(self) -> None:
        """It returns every tenth of a second as it is, unless one step takes longer."""
