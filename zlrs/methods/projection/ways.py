"""What the ways to a projection have in common. Each is a generator of small steps."""

from collections.abc import Generator, Sequence
from typing import NamedTuple, TypeVar

from zlrs.geometry.elimination import Row
from zlrs.methods.projection.oracles import Oracle, Topic, Vector

Facts = dict[Topic, dict[Vector, Vector]]


class Ask(NamedTuple):
    """Before the way goes on, the facts must answer at least the first of these."""

    oracle: Oracle
    questions: Sequence[Vector]


T = TypeVar("T")
# A number says about how many seconds the next step will take, if that is many.
Steps = Generator[Ask | float, None, T]
Way = Steps[list[Row] | None]  # ends with the facets, perhaps with 1 >= 0; or gives up

MOST_QUESTIONS = 4096


def dense_seconds(rows: Sequence[Row]) -> float:
    """Roughly, to pivot a full tableau of these rows to a basis."""
    width, bits = len(rows[0]), max(max(max(row), -min(row)) for row in rows).bit_length()
    return float(3e-7 * len(rows) * width**2 * (1 + bits * min(width, 8) / 200))
