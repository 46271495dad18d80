"""Answers a small input at once: it needs no linear program, no job and no thread."""

from collections.abc import Sequence
from typing import NamedTuple

from zlrs.formats.rows import Form
from zlrs.methods.double_description.cone import System
from zlrs.methods.double_description.insertion import Insertion
from zlrs.work.jobs import Counts, EngineChoice

_SECONDS = 0.01
_MOST_BYTES = 1 << 18


class Answer(NamedTuple):
    lines: list[Sequence[int]]
    rows: bytes
    counts: Counts
    empty: bool = False


def glance(system: System, form: Form, choice: EngineChoice) -> Answer | None:
    """Return None if it takes more than a few milliseconds."""
    insertion = Insertion(system, choice)
    insertion.work(_SECONDS, longest_row=_SECONDS / 4)
    if not insertion.is_done:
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
