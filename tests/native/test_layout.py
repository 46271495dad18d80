"""import-linter checks the Python. This checks the C++."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2] / "zlrs"


def includes():
    graph = {}
    for source in (*PACKAGE.rglob("*.h"), *PACKAGE.rglob("*.cpp")):
        names = re.findall(r'#include "(.*)"', source.read_text())
        places = [(PACKAGE if name.startswith("native/") else source.parent) for name in names]
        graph[source] = [(place / name).resolve(strict=True) for place, name in zip(places, names)]
    return graph


def test_no_header_includes_itself_by_any_route():
    assert len(list(TopologicalSorter(includes()).static_order())) > 20


def test_a_kernel_includes_only_its_own_headers_and_the_shared_ones():
    for source, headers in includes().items():
        home = source.relative_to(PACKAGE).parts
        own = PACKAGE.joinpath(*home[: 2 if home[0] == "methods" else 1])
        for header in headers:
            assert header.is_relative_to(own) or header.is_relative_to(PACKAGE / "native"), source
