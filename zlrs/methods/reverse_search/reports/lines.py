"""The lines that tie an output row to the input rows, in lrs's shape."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from zlrs.geometry.representation import Rational
from zlrs.methods.reverse_search.reports.request import Request


class Measures(NamedTuple):
    det: Rational
    in_det: Rational
    z: Rational


class Incidence(NamedTuple):
    """Input rows."""

    cobasis: list[int]
    others: list[int]  # incident too
    starred: int = 0  # a row of the cobasis that is not incident

    @staticmethod
    def of(
        request: Request, cobasis: Sequence[int], tight: Iterable[int], starred: int = -1
    ) -> "Incidence":
        """From labels."""
        sources = request.sources
        rows = [sources[label][0] for label in cobasis if sources[label]]
        others = [row for label in cobasis if label != starred for row in sources[label][1:]]
        others += [row for label in tight for row in sources[label]]
        return Incidence(
            sorted([*rows, *request.held]),
            sorted([*others, *request.always_tight]),
            sources[starred][0] if starred >= 0 else 0,
        )

    @property
    def rows(self) -> Collection[int]:
        return {*self.cobasis, *self.others} - {self.starred}


def cobasis_line(
    request: Request, numbers: str, depth: int, incidence: Incidence, measures: Measures
) -> bytes:
    """`numbers` is the line's start, as in "F#2 B#3"."""
    cobasis, others, starred = incidence
    listed = "".join([f" {row}*" if row == starred else f" {row}" for row in cobasis])
    if others and request.incidence:
        listed += " : " + " ".join(map(str, others))
    count = len(cobasis) + len(others) - bool(starred)
    det, in_det, z = measures
    return (
        f"{numbers} h={depth} {request.noun} {listed} I#{count}"
        f" det= {det!s} in_det= {in_det!s} z={'' if z < 0 else ' '}{z!s} \n"
    ).encode()


def slack_line(request: Request, incidence: Incidence) -> bytes:
    tight = incidence.rows
    strict = "".join([f" {row} " for row in request.inequalities if row not in tight])
    return f"slack ineq:{strict}\n".encode()
