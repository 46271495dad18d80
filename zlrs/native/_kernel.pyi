_Matrix = tuple[int, int, bytes]
_Budget = tuple[int, int, float, int, int, int]

def bind_gmp(library: bytes, /) -> bool:
    """Find GMP through this shared library. Nothing else works until this has."""

def instruction_sets() -> str:
    """Those that this processor runs, fastest first, with spaces between."""

# Double description. methods/double_description/cone.py describes these.

class Cone: ...

def open_cone(rows: _Matrix, equations: int, instruction_set: str, /) -> Cone: ...
def limit_cone(cone: Cone, most_bytes: int, /) -> None: ...
def cone_facts(cone: Cone, /) -> tuple[int, int]:
    """Its rays and its bytes."""

def split_cone(cone: Cone, row: int, /) -> int: ...
def find_edges(
    cone: Cone, first: int, count: int, seconds: float, most_bytes: int, interrupted: bytearray, /
) -> tuple[int, bytes]: ...
def vet_edges(cone: Cone, edges: bytes, /) -> None: ...
def join_edges(cone: Cone, edges: bytes, /) -> None: ...
def choose_row(cone: Cone, rows: bytes, rule: int, /) -> int: ...
def write_rays(
    cone: Cone, first: int, count: int, facets: bool, form: int, most_bytes: int, /
) -> tuple[int, bytes, int, int, int]:
    """How many rays are done, their rows, and the counts of rows, rays and integer vertices."""

def cone_lines(cone: Cone, /) -> bytes: ...
def dump_cone(cone: Cone, /) -> bytes: ...
def load_cone(cone: Cone, image: bytes, /) -> None: ...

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
