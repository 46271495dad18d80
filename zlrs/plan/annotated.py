"""`incidence` and `printslack` for any method: its rows get their lines as they leave an engine."""

import threading
import time
from collections.abc import Callable, Sequence
from functools import partial

import msgpack

from zlrs.methods.incidence.frame import Frame
from zlrs.methods.incidence.lines import annotator
from zlrs.native.loader import is_native
from zlrs.plan.wrapping import Rewriting, with_tasks
from zlrs.work.jobs import Budget, Engine, EngineChoice, Job, Outcome
from zlrs.work.stages import Course

_KIND = b"I"
_LEAST_SIZE = 1 << 12  # bytes of rows
_this_core = threading.local()  # keeps its `_Lines`, since an engine may last for only one lease


def annotated(inner: bytes, frame: bytes) -> bytes:
    """A task or a course, which must write text. Checkpoints store this encoding."""
    return inner and _KIND + bytes(msgpack.packb([inner, frame]))


def wrap_engine(
    task: bytes, choice: EngineChoice, open_engine: Callable[[bytes, EngineChoice], Engine]
) -> Engine:
    try:
        inner, frame = msgpack.unpackb(task[1:])
    except (TypeError, ValueError, msgpack.UnpackException) as error:
        raise ValueError("malformed task") from error
    if (type(inner), type(frame)) != (bytes, bytes) or inner[:1] in (_KIND, b"F"):
        raise ValueError("malformed task")
    return _AnnotatingEngine(open_engine(inner, choice), frame, choice)


def wrap_course(
    course: bytes, saved: Sequence[bytes], open_course: Callable[[bytes, Sequence[bytes]], Course]
) -> Course:
    inner, frame = msgpack.unpackb(course[1:])
    return with_tasks(open_course(inner, saved), partial(annotated, frame=frame))


class _Lines:
    def __init__(self, frame: bytes, choice: EngineChoice) -> None:
        self.key, self.annotate = (frame, choice), annotator(Frame.decoded(frame), choice)
        self.share = self.pace = 0.0  # bytes of rows: for each byte written, and in a second


class _AnnotatingEngine(Rewriting):
    """Lines can be far longer and slower than their rows, so it asks for fewer rows at a time."""

    def __init__(self, engine: Engine, frame: bytes, choice: EngineChoice) -> None:
        super().__init__(engine, in_python=not is_native(choice))
        self._key = (frame, choice)

    @property
    def _lines(self) -> _Lines:
        lines: _Lines | None = getattr(_this_core, "lines", None)
        if lines is None or lines.key != self._key:
            lines = _this_core.lines = _Lines(*self._key)
        return lines

    def run(self, jobs: Sequence[Job], budget: Budget) -> Outcome:
        if budget.size:
            lines = self._lines
            size = min(budget.size * lines.share, (budget.seconds or 1) * lines.pace)
            budget = budget._replace(size=min(budget.size, max(int(size), _LEAST_SIZE)))
        return super().run(jobs, budget)

    def rewritten(self, outcome: Outcome) -> Outcome:
        if not (rows := outcome.text):
            return outcome
        lines, started = self._lines, time.monotonic()
        text = lines.annotate(rows, outcome.counts.bases)
        lines.share = len(rows) / len(text)
        lines.pace = len(rows) / max(time.monotonic() - started, 1e-6)
        return outcome._replace(text=text)
