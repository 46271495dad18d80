"""A cone, and the rows that it has yet to take."""

import math
import time

from zlrs.methods.double_description.cone import Cone, Rule, System
from zlrs.methods.double_description.engines import open_cone
from zlrs.work.jobs import EngineChoice

_QUESTION_RAYS = 8000  # a question costs as if the cone had so many more rays
_OVERRUN = 4  # times the longest row, after which a try is given up
_SURVEYED = 256  # rows
_NEVER = bytearray(1)


class Insertion:
    def __init__(self, system: System, choice: EngineChoice, rule: Rule = Rule.IN_ORDER) -> None:
        self.cone: Cone = open_cone(system, choice)
        self.rule, self._equations = rule, system.equations
        self.left = list(range(system.rows.width))[::-1]  # the next in order is last
        self.row = -1  # the one in hand
        self.questions = 0  # that it raised
        self._seen_seconds = 0.0  # that they would take, if a try has shown it
        # The rows begun, and the edges that ended them.
        self.log: list[tuple[int, bytes | None]] = []

    @property
    def is_done(self) -> bool:
        return not (self.left or self.questions)

    @property
    def rows_left(self) -> int:
        return len(self.left) + bool(self.questions)

    @property
    def expected_seconds(self) -> float:
        """For the row in hand, very roughly."""
        guessed = self.questions * (self.cone.size + _QUESTION_RAYS) * self.cone.pace
        return max(guessed, self._seen_seconds)

    def begin_row(self) -> None:
        left, place = self.left, 0
        if self.rule and left[-1] >= self._equations:
            place = self.cone.choose(left[: -_SURVEYED - 1 : -1], self.rule)
        self.row = left.pop(-1 - place)
        self.questions = self.cone.split(self.row)
        self.log.append((self.row, None))

    def end_row(self, edges: bytes) -> None:
        self.cone.join(edges)
        self.questions, self._seen_seconds = 0, 0.0
        self.log.append((self.row, edges))

    def work(self, seconds: float, longest_row: float = math.inf) -> None:
        """Go on in this thread until the time is up, or the row in hand looks too long."""
        deadline = time.monotonic() + seconds
        while not self.is_done and time.monotonic() < deadline:
            if not self.questions:
                self.begin_row()
            elif self.expected_seconds > longest_row:
                return
            else:
                self._try_row(_OVERRUN * longest_row)

    def _try_row(self, seconds: float) -> None:
        """A few rays that lie on very many rows can take a hundred times the guess."""
        started = time.monotonic()
        done, edges = self.cone.find(range(self.questions), seconds, 1 << 60, _NEVER)
        if done == self.questions:
            self.end_row(edges)
        else:
            self._seen_seconds = (time.monotonic() - started) * self.questions / done
