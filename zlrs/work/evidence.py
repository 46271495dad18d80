"""Combines probes, made at different times, into one estimate with its error."""

import math
from collections.abc import Collection
from typing import NamedTuple

from zlrs.work.jobs import Guess

_USELESS_ERROR = 1.25
# A tree's rare heavy branches make low guesses common, so the range reaches further up than down.
_BELOW, _ABOVE = 1.6, 1.9


class Amounts(NamedTuple):
    bases: float
    rows: float
    size: float


class Sighting(NamedTuple):
    done: Amounts  # when the probed jobs were all that was left
    guess: Guess


class Evidence(NamedTuple):
    left: Amounts
    error: float  # the standard error of the logarithm of `left.bases`
    nodes: float  # what the probes are worth, as nodes spent on what is left now

    @staticmethod
    def of(sightings: Collection[Sighting], done: Amounts, depth: int) -> "Evidence | None":
        """`depth` is that of the deepest node known."""
        if not sightings:
            return None
        since = [done.bases - sighting.done.bases for sighting in sightings]
        nodes = [sighting.guess.visited or 1e9 for sighting in sightings]  # 0: it was counted
        lefts = [
            [then + guess - now for then, guess, now in zip(*sighting, done)]
            for sighting in sightings
        ]
        # A probe's error is in proportion to what was left when it was made, so it fades.
        bases = max(1.0, *(left[0] for left in lefts))
        for _ in range(4):
            worth = [n * (bases / (bases + gone)) ** 2 for n, gone in zip(nodes, since)]
            total = sum(worth)
            mean = [sum(w * x for w, x in zip(worth, column)) / total for column in zip(*lefts)]
            bases = max(mean[0], 1.0)
        scatter = sum(w * (left[0] / bases - 1) ** 2 for w, left in zip(worth, lefts))
        # A few probes can agree by chance. The floor is what deep trees have been seen to need.
        variance = max(scatter / max(len(lefts) - 1, 1), 2000 + depth**2)
        error = math.sqrt(variance / total)
        # An unbiased guess with a long upper tail is too low more often than not.
        lift = math.exp(min(error, 1.0) ** 2 / 4)
        left = Amounts(lift * bases, lift * max(mean[1], 0.0), lift * max(mean[2], 0.0))
        return Evidence(left, error, total)

    @property
    def is_telling(self) -> bool:
        return self.error < _USELESS_ERROR

    def ranges(self) -> list[tuple[float, ...]]:
        """The low, likely and high values of the bases, rows and bytes that are left."""
        # Where few bases print, the probes have met few rows.
        rows_met = max(self.nodes * self.left.rows / self.left.bases / 8, 1.0)
        rows_error = math.sqrt(self.error**2 + 1 / rows_met)
        return [
            (x * math.exp(-_BELOW * error), x, x * math.exp(_ABOVE * error))
            for x, error in zip(self.left, (self.error, rows_error, rows_error))
        ]
