_Matrix = tuple[int, int, bytes]
_Budget = tuple[int, int, float, int, int, int]

def bind_gmp(library: bytes, /) -> bool:
    """Find GMP through this shared library. Nothing else works until this has."""

def instruction_sets() -> str:
    """Those that this processor runs, fastest first, with spaces between."""

# Reverse search

class Search: ...

def open_search(
    dictionary: _Matrix,
    to_user: _Matrix,
    facets: bool,
    listing: int,
    max_depth: int,
    pruned: bool,
    summed: int,
    unbounded: bool,
    divisor: bytes,
    instruction_set: str,
    tiers: int,
    /,
) -> Search: ...
def run_search(
    search: Search, jobs: bytes, budget: _Budget, /
) -> tuple[bytes, bytes, bytes, tuple[int, int, int, int, int], bytes]:
    """The text, the unfinished jobs, the job sizes, the counts, and the sum."""

def tour(
    search: Search,
    jobs: bytes,
    weights: bytes,
    known: bytes,
    breadth: float,
    most_nodes: int,
    seed: int,
    /,
) -> tuple[bytes, float, float, float, float, int]:
    """The fields of `Tour`."""

def interrupt_search(search: Search, raised: bool, /) -> None: ...
def visited(search: Search, /) -> bytes:
    """The nodes visited in each arithmetic, in 64 bits each."""
