"""What the front doors hand the roles, so that no role knows a method."""

from collections.abc import Callable
from typing import Protocol

from zlrs.work.jobs import Counts, Engine
from zlrs.work.plan import Plan

# Makes an engine for one core, or raises ValueError for a malformed task. It can be pickled.
OpenEngine = Callable[[bytes], Engine]


class Methods(Protocol):
    """The broker's part."""

    def tail(self, plan: Plan, totals: Counts) -> bytes:
        """The text that closes a complete output."""
