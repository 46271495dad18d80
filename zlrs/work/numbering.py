"""Makes the running numbers of V# and F# lines count through the whole output."""

import re

from zlrs.work.jobs import Counts

_NUMBERS = re.compile(rb"^(?:V#(\d+) R#(\d+)|F#(\d+)) B#(\d+)", re.MULTILINE)


def renumber(text: bytes, before: Counts) -> bytes:
    """Add the totals of all earlier batches to the numbers in one batch."""

    def shifted(match: re.Match[bytes]) -> bytes:
        vertices, rays, facets, bases = match.groups()
        if facets:
            return b"F#%d B#%d" % (int(facets) + before.rows, int(bases) + before.bases)
        return b"V#%d R#%d B#%d" % (
            int(vertices) + before.rows - before.rays,
            int(rays) + before.rays,
            int(bases) + before.bases,
        )

    return _NUMBERS.sub(shifted, text)
