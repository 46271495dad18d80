"""A Voronoi diagram is the shadow of a polyhedron that has one more coordinate."""

from gmpy2 import mpq, mpz

from zlrs.geometry.integers import primitive
from zlrs.geometry.normal_form import NormalForm
from zlrs.geometry.representation import Rational, Representation
from zlrs.geometry.vectors import dot


def lifted(points: Representation) -> Representation:
    """The region above the paraboloid's tangent planes."""
    return Representation("H", points.width + 1, list(map(tangent_plane, points.rows)))


def tangent_plane(point: list[Rational]) -> list[Rational]:
    """|p|^2 - 2 p.x + t >= 0"""
    site = [mpq(x) / point[0] for x in point[1:]]
    return [dot(site, site), *(-2 * x for x in site), mpz(1)]


def shadow(form: NormalForm) -> NormalForm:
    """Drop the last coordinate from all that will be printed."""
    polytope = form.polytope
    if polytope:
        polytope = polytope._replace(to_user=[column[:-1] for column in polytope.to_user])
    return form._replace(
        linearities=[primitive(line[:-1]) for line in form.linearities],
        apex=form.apex and primitive(form.apex[:-1]),
        polytope=polytope,
    )
