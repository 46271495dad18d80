"""Draws a polyhedron of two or three dimensions. Its faces are found exactly, and then rounded."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from gmpy2 import mpq, mpz

from zlrs._api.faces import Faces, faces_of
from zlrs._errors import InputError
from zlrs.geometry.representation import Representation

try:
    from matplotlib import pyplot
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.colors import to_rgba
    from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
except ImportError as error:
    raise ImportError(f"plot() needs matplotlib ({error}); run: pip install matplotlib") from None

Box = list[tuple[Fraction, Fraction]]  # the least and the greatest value of each coordinate

_OPACITY = {2: 0.3, 3: 0.15}
_MOST_MARKERS = 200
_LARGEST = 10**150  # matplotlib squares coordinates


def draw(given: Representation, workers: int, ax: Any, color: Any, label: str | None) -> Any:
    dimension = given.width - 1
    if ax is not None and (ax.name == "3d") != (dimension == 3):
        needed = "axes with projection='3d'" if dimension == 3 else "flat axes"
        raise InputError(f"a polyhedron in dimension {dimension} needs {needed}")
    whole = shown = faces_of(given, workers)
    box: Box = []
    if whole.rays or whole.lines:
        box = _box_around(whole)
        shown = faces_of(_clipped(whole, box), workers)
    if any(abs(x) > _LARGEST for row in (*shown.vertices, *box) for x in row):
        raise InputError("the coordinates are too large to plot: scale the polyhedron with M @ P")
    if ax is None:
        ax = pyplot.figure().add_subplot(projection="3d" if dimension == 3 else None)
        ax.set(**{f"{axis}label": f"x[{j}]" for j, axis in enumerate("xyz"[:dimension])})
    if shown.vertices:
        _add(ax, shown, box, color, label)
    return ax


def _add(ax: Any, shown: Faces, box: Box, color: Any, label: str | None) -> None:
    points = [tuple(map(float, vertex)) for vertex in shown.vertices]
    dimension = len(points[0])
    walls = [
        {(j, x) for j, (x, limits) in enumerate(zip(vertex, box)) if x in limits}
        for vertex in shown.vertices
    ]

    def is_cut(face: Iterable[int]) -> bool:
        """Whether it is only where the picture ends."""
        return bool(set.intersection(*(walls[i] for i in face)))

    corners = [point for i, point in enumerate(points) if not is_cut([i])]
    marked = corners if len(corners) <= _MOST_MARKERS else []
    columns = [[point[j] for point in marked] for j in range(dimension)]
    [dots] = ax.plot(*columns, marker="o", markersize=4, linestyle="", color=color, label=label)
    polygons = _polygons(shown)
    areas = [[points[i] for i in polygon] for polygon in polygons]
    opacity = [_OPACITY[dimension] / (3 if is_cut(polygon) else 1) for polygon in polygons]
    strokes = [[points[i] for i in edge] for edge in shown.edges if not is_cut(edge)]
    color = dots.get_color()
    fills = [to_rgba(color, alpha) for alpha in opacity]
    if dimension == 2:
        ax.add_collection(PolyCollection(areas, facecolors=fills, linewidths=0))
        outline = ax.add_collection(LineCollection(strokes, colors=color))
        # With a margin beyond it, a cut would look like an end.
        for limits, stops in zip(box, outline.sticky_edges):
            stops.extend(map(float, limits))
        ax.autoscale_view()
        return
    if areas:
        ax.add_collection3d(Poly3DCollection(areas, facecolors=fills, linewidths=0))
    if strokes:
        ax.add_collection3d(Line3DCollection(strokes, colors=color, linewidths=1))
    ax.auto_scale_xyz(*zip(*points), had_data=True)


def _polygons(faces: Faces) -> list[list[int]]:
    """The faces of dimension 2, each with its vertices in order."""
    neighbours = defaultdict(list)
    for i, j in faces.edges:
        neighbours[i].append(j)
        neighbours[j].append(i)
    dimension = len(faces.vertices[0]) - len(faces.equations)
    everything = [range(len(faces.vertices))] if dimension == 2 else []
    polygons = []
    for face in faces.incidence if dimension == 3 else everything:
        left = set(face)
        polygon = [left.pop()]
        while left:
            polygon.append(next(j for j in neighbours[polygon[-1]] if j in left))
            left.remove(polygon[-1])
        polygons.append(polygon)
    return polygons


def _box_around(faces: Faces) -> Box:
    """It has every vertex inside, and room to see where the rays go."""
    spans = [(min(column), max(column)) for column in zip(*faces.vertices)]
    reach = max(high - low for low, high in spans) or Fraction(1)
    return [(low - reach, high + reach) for low, high in spans]


def _clipped(faces: Faces, box: Box) -> Representation:
    rows: list[Sequence[Fraction | int]] = [*faces.equations, *faces.facets]
    for j, (low, high) in enumerate(box):
        unit = [int(i == j) for i in range(len(box))]
        rows += [[-low, *unit], [high, *(-x for x in unit)]]
    exact = [[mpq(mpz(x.numerator), mpz(x.denominator)) for x in row] for row in rows]
    return Representation("H", len(box) + 1, exact, frozenset(range(len(faces.equations))))
