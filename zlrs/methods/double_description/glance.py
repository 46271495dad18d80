"""Finds a small answer at once: it needs no linear program, no job and no thread."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from zlrs.formats.rows import Form
from zlrs.methods.double_description.cone import System
from zlrs.methods.double_description.insertion import Insertion
from zlrs.work.jobs import Counts, EngineChoice

_SECONDS = 0.01
_SET_UP_SECONDS = 5e-6  # for each entry, that a run's linear programs take before its first job
_ROWS_A_RAY = 8
_MOST_BYTES = 1 << 18


class Answer(NamedTuple):
    lines: list[Sequence[int]]
    rows: bytes
    counts: Counts
    empty: bool = False


def glance(system: System, form: Form, choice: EngineChoice) -> Answer | None:
    """Return None if it takes more than a few milliseconds, unless many rows give few rays."""
    insertion = Insertion(system, choice)
    if not _has_finished(insertion, system):
        return None
    cone = insertion.cone
    rays = range(cone.size)
    done, text, counts = cone.write(rays, form, _MOST_BYTES)
    if done < len(rays):
        return None
    vertices = counts.rows - counts.rays
    if not (system.facets or vertices):
        return Answer([], b"", Counts(), empty=True)
    if vertices == 1 and counts.rays:  # a cone's apex comes first
        apex = next(i for i in rays if not cone.write(rays[i : i + 1], Form.NONE, 1)[2].rays)
        parts = (rays[apex : apex + 1], rays[:apex], rays[apex + 1 :])
        text = b"".join(cone.write(part, form, _MOST_BYTES << 1)[1] for part in parts)
    return Answer(cone.lines(), text, counts)


def _has_finished(insertion: Insertion, system: System) -> bool:
    """It goes on while the cone stays tiny, and ending looks sooner than starting again."""
    rows, started = system.rows.width, time.monotonic()
    set_up = _SET_UP_SECONDS * rows * system.rows.height
    while True:
        insertion.work(_SECONDS, longest_row=_SECONDS / 4)
        spent, left = time.monotonic() - started, insertion.rows_left
        is_slow = spent * left >= (set_up + spent) * (rows - left)
        is_large = _ROWS_A_RAY * insertion.cone.size > rows
        if not left or is_slow or is_large or insertion.expected_seconds > _SECONDS / 4:
            return not left
