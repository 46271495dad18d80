"""When a glance goes on, by a clock that ticks once for each reading."""

from itertools import count, product
from types import SimpleNamespace

import pytest

from tests.support.random_polyhedra import of
from zlrs.formats.rows import Form
from zlrs.methods.double_description import glance, insertion
from zlrs.methods.double_description.system import system_of

LATTICE = [[1, *point] for point in product(range(12), repeat=2)]
PARABOLA = [[1, k, k * k] for k in range(len(LATTICE))]


@pytest.mark.parametrize(
    ("rows", "set_up_seconds", "facets"),
    [(LATTICE, 1.0, 4), (LATTICE, 0.0, None), (PARABOLA, 1.0, None)],
    ids=["few rays", "too slow", "many rays"],
)
def test_it_goes_on_only_with_few_rays_at_a_good_pace(monkeypatch, rows, set_up_seconds, facets):
    clock = SimpleNamespace(monotonic=count(step=glance._SECONDS / 10).__next__)
    monkeypatch.setattr(glance, "time", clock)
    monkeypatch.setattr(insertion, "time", clock)
    monkeypatch.setattr(glance, "_SET_UP_SECONDS", set_up_seconds)
    answer = glance.glance(system_of(of("V", rows)), Form.TEXT, "auto")
    assert (answer and answer.counts.rows) == facets
