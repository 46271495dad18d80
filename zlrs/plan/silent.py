"""A search for the sake of a volume, whose rows are no part of the output."""

from collections.abc import Callable

import msgpack

from zlrs.formats.rows import unpacked_rows
from zlrs.methods.reverse_search.task import SEARCH
from zlrs.methods.volume.moduli import Spread
from zlrs.plan.wrapping import Rewriting
from zlrs.work.jobs import Counts, Engine, EngineChoice, Outcome

_KIND = b"Q"


def silent(search: bytes, spread: Spread | None = None) -> bytes:
    """With a spread, the search lists vertices to widen it. Checkpoints store this encoding."""
    return _KIND + bytes(msgpack.packb([search, spread and spread.encoded()]))


def wrap_engine(
    task: bytes, choice: EngineChoice, open_engine: Callable[[bytes, EngineChoice], Engine]
) -> Engine:
    try:
        search, encoded = msgpack.unpackb(task[1:])
        spread = Spread.decoded(encoded) if encoded else None
    except (TypeError, ValueError, msgpack.UnpackException) as error:
        raise ValueError("malformed task") from error
    if not (isinstance(search, bytes) and search[:1] == SEARCH):
        raise ValueError("malformed task")
    return _SilentEngine(open_engine(search, choice), spread)


class _SilentEngine(Rewriting):
    def __init__(self, engine: Engine, spread: Spread | None) -> None:
        super().__init__(engine)
        self._start = spread

    def rewritten(self, outcome: Outcome) -> Outcome:
        found, start = outcome.counts, self._start
        if start is None:
            counts = Counts(found.bases, depth=found.depth, volume=found.volume)
        else:
            # Any lease may be dropped, so each tells all that it adds to the stage's start.
            spread = start.plus(unpacked_rows(outcome.text))
            counts = Counts(marks=spread.marks if spread != start else ())
        return outcome._replace(text=b"", counts=counts)
