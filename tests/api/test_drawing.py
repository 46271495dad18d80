import sys
from itertools import pairwise

import pytest
from matplotlib import pyplot

from tests.support.polyhedra import built, cube
from tests.support.random_polyhedra import any_kind
from zlrs import InputError, Polyhedron


@pytest.fixture(autouse=True)
def no_windows():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def area(path):
    corners = path.vertices
    return abs(sum(a[0] * b[1] - a[1] * b[0] for a, b in pairwise(corners))) / 2


def test_a_polygon_is_filled_in_the_order_of_its_edges():
    hexagon = Polyhedron.from_points([[0, 0], [3, 3], [2, 0], [1, 3], [0, 2], [3, 1], [1, 1]])
    ax = hexagon.plot(label="hexagon")
    fill, outline = ax.collections
    assert area(*fill.get_paths()) == hexagon.volume() and len(outline.get_paths()) == 6
    assert ax.get_legend_handles_labels()[1] == ["hexagon"]
    assert cube(2).plot(ax) is ax and ax.lines[0].get_color() != ax.lines[1].get_color()


def test_where_an_unbounded_polyhedron_is_cut_off_it_has_no_outline():
    ax = Polyhedron.from_points([[1, 2]], rays=[[1, 0], [0, 1]]).plot()
    assert len(ax.collections[1].get_paths()) == 2
    assert ax.lines[0].get_xydata().tolist() == [[1, 2]]


def test_every_kind_of_polyhedron_can_be_drawn():
    axes = {3: cube(2).plot(), 4: cube(3).plot()}
    for given in map(any_kind, range(80)):
        if given.width in axes:
            built(given).plot(axes[given.width])
    for ax in axes.values():
        ax.figure.canvas.draw()
        assert len(ax.lines) > 8


def test_what_cannot_be_drawn_is_refused(monkeypatch):
    with pytest.raises(InputError, match="needs dimension 2 or 3, not 4"):
        cube(4).plot()
    with pytest.raises(InputError, match="needs axes with projection='3d'"):
        cube(3).plot(cube(2).plot())
    with pytest.raises(InputError, match="too large to plot"):
        Polyhedron.from_points([[0, 10**400]]).plot()
    monkeypatch.delitem(sys.modules, "zlrs._api.drawing")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        cube(2).plot()
