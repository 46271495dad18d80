"""What a double description achieves in a second or two, for --estimate."""

import time
from typing import NamedTuple

from zlrs.formats.rows import Form
from zlrs.methods.choice.outlook import ConeOutlook
from zlrs.methods.double_description.cone import NAME, System
from zlrs.methods.double_description.orders import raced
from zlrs.work.jobs import Counts, EngineChoice
from zlrs.work.stages import Headway

_BATCH = 1 << 20


class Trial(NamedTuple):
    headway: Headway
    seconds: float
    seconds_left: float  # a guess that is good only for comparing the methods; 0 if it ended
    counts: Counts | None = None  # of the whole answer, if it ended
    size: int = 0


def trial(
    system: System, form: Form, choice: EngineChoice, memory: int, seconds: float
) -> Trial | None:
    """Return None if it reached the memory cap."""
    started, outlook, total = time.monotonic(), ConeOutlook(), system.rows.width
    insertion, understudies = raced(system, choice, memory)
    try:
        while not insertion.is_done and (left := seconds - outlook.seconds) > 0:
            before, began = insertion.rows_left, time.monotonic()
            insertion.cone.limit(memory)
            insertion.work(min(left, outlook.seconds / 4 + 0.001), longest_row=seconds)
            insertion.log.clear()
            understudies.note(time.monotonic() - began)
            insertion = understudies.leader(insertion, memory)
            outlook.note(time.monotonic() - started - outlook.seconds, insertion.rows_left)
            if insertion.rows_left == before and insertion.expected_seconds > seconds:
                break
    except MemoryError:
        return None
    cone = insertion.cone
    headway = Headway(NAME, total - insertion.rows_left, total, cone.size, cone.memory)
    if not insertion.is_done:
        return Trial(headway, outlook.seconds, outlook.seconds_left)
    counts, size, rays = Counts(), 0, range(cone.size)
    while rays:
        done, text, more = cone.write(rays, form, _BATCH)
        counts, size, rays = counts.plus(more), size + len(text), rays[done:]
    return Trial(headway, time.monotonic() - started, 0.0, counts, size)
