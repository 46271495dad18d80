from zlrs.search.task import Matrix
from zlrs.search.work import Budget

class Search: ...

def instruction_sets() -> str:
    """Those that this processor runs, fastest first, with spaces between."""

def open(
    dictionary: Matrix,
    to_user: Matrix,
    facets: bool,
    listing: int,
    max_depth: int,
    pruned: bool,
    summed: int,
    instruction_set: str,
    tiers: int,
    /,
) -> Search | None:
    """None if the root's numbers are already too wide."""

def run(
    search: Search, jobs: bytes, budget: Budget, /
) -> tuple[bytes, bytes, bytes, bytes, tuple[int, int, int, int, int], bytes]:
    """The text, the unfinished jobs, those too wide, the job sizes, the counts, and the sum."""

def tour(
    search: Search,
    jobs: bytes,
    weights: bytes,
    known: bytes,
    breadth: float,
    most_nodes: int,
    seed: int,
    /,
) -> tuple[bytes, float, float, float, float, int] | None:
    """The fields of `Tour`, or None if it met numbers that are too wide."""

def interrupt(search: Search, raised: bool, /) -> None: ...
def visited(search: Search, /) -> tuple[int, int, int, int]:
    """The nodes visited in each arithmetic."""
