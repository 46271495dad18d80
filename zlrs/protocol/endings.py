"""How a run ends, and when a peer is given up."""

from typing import NamedTuple

COMPLETE, FAILED, REFUSED, STOPPED = 0, 1, 2, 3  # the exit statuses
DEFAULT_TIMEOUT = 15.0


class Ending(NamedTuple):
    status: int
    reason: str  # empty when there is nothing to say
