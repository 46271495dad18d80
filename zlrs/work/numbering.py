"""Makes the running numbers of V# and F# lines count through the whole output."""

import re
from itertools import cycle
from operator import add

from zlrs.work.jobs import Counts

_VERTICES = re.compile(rb"V#(\d+) R#(\d+) B#(\d+)")
_FACETS = re.compile(rb"F#(\d+) B#(\d+)")


def renumber(text: bytes, before: Counts) -> bytes:
    """Add the totals of all earlier batches to the numbers in one batch."""
    text = text.replace(b"%", b"%%")
    if b"F#" in text:
        return _shifted(_FACETS.split(text), b"F#%d B#%d", [before.rows, before.bases])
    shifts = [before.rows - before.rays, before.rays, before.bases]
    return _shifted(_VERTICES.split(text), b"V#%d R#%d B#%d", shifts)


def _shifted(parts: list[bytes], numbers: bytes, shifts: list[int]) -> bytes:
    """`parts` has other text and numbers in turn. No Python code runs for a single line."""
    others = parts[:: len(shifts) + 1]
    del parts[:: len(shifts) + 1]
    return numbers.join(others) % tuple(map(add, map(int, parts), cycle(shifts)))
