"""The rows of a finished hull, in the order in which they are listed."""

from collections.abc import Iterator

from zlrs.geometry.representation import Kind
from zlrs.methods.hull.contract import Batch, Form, Hull


def listing_order(hull: Hull, kind: Kind, inputs: int) -> list[range] | None:
    """For an answer of this kind. None if it is the empty polyhedron, which has no vertex."""
    assert hull.facets is not None
    if kind == "H":
        return [range(hull.facets)]
    # The rays are the facets that hold 1 >= 0. A vertex leads, and so a cone's apex does.
    if (vertex := hull.facet_off(inputs)) is None:
        return None
    return [range(vertex, hull.facets), range(vertex)]


def batches(hull: Hull, order: list[range], kind: Kind, form: Form, size: int) -> Iterator[Batch]:
    for facets in order:
        while facets:
            yield (batch := hull.written(facets, kind, form, size))
            facets = range(batch.stop, facets.stop)
