"""The cut polytopes, which are so degenerate that their facets need a double description."""

from itertools import combinations, product

from tests.support.shapes import h_file, rows_of

FACETS = {6: 368, 7: 116_764}


def cut_polytope(n):
    sides = [(0, *rest) for rest in product((0, 1), repeat=n - 1)]
    rows = [[1, *(a ^ b for a, b in combinations(side, 2))] for side in sides]
    return h_file(f"cut{n}", rows).replace("H-representation", "V-representation")


def check_cut_polytope(output, n):
    rows, closing = rows_of(output)
    assert len(rows) == len(set(rows)) == FACETS[n]
    assert closing[-1].startswith(b"*Totals: facets=%d " % FACETS[n])
