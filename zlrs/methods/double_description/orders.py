"""Chooses the order of the rows, which decides how large the cones on the way become.

Sorted order is best for most inputs, and far the best for points. It is exponentially worse than a
greedy rule for some, such as flux cones and a cube that one row cuts down. So the rules are raced
for a few milliseconds. The one that has got furthest in that time mostly ends first.
"""

import math
import time

from zlrs.methods.double_description.cone import Rule, System
from zlrs.methods.double_description.insertion import Insertion
from zlrs.native.loader import is_native
from zlrs.work.jobs import EngineChoice

_ROUNDS = (0.005, 0.015, 0.045)  # seconds for each rule that is still in the race
_FAR_BEHIND = 1.5  # times the rows that the leader has left


def raced(system: System, choice: EngineChoice, memory: int, in_all: float) -> Insertion:
    """`in_all` is how long the whole double description may take."""
    rules = list(Rule) if is_native(choice) else [Rule.IN_ORDER]
    field = [Insertion(system, choice, rule) for rule in rules]
    saved = [0.0] * len(field)  # time not used, for a row that is longer than a round
    for seconds in _ROUNDS:
        if len(field) == 1 or (seconds > _ROUNDS[0] and 4 * seconds * len(field) > in_all):
            break
        for runner in list(field):
            started, allowed = time.thread_time(), seconds + saved[runner.rule]
            runner.cone.limit(memory // len(field))
            try:
                runner.work(allowed, longest_row=allowed)
            except MemoryError:
                field.remove(runner)
                continue
            if runner.is_done:
                return runner
            saved[runner.rule] = allowed - (time.thread_time() - started)
        field = [runner for runner in field if not any(_beats(other, runner) for other in field)]
    return min(field, key=_work_left) if field else Insertion(system, choice)


def _beats(one: Insertion, other: Insertion) -> bool:
    if one.rows_left * _FAR_BEHIND + 2 < other.rows_left:
        return True
    return one.rows_left < other.rows_left and one.cone.size < other.cone.size


def _work_left(runner: Insertion) -> float:
    return runner.rows_left * math.pow(runner.cone.size, 0.25)
