"""The rows of a polyhedron's minimal representation of either kind."""

import warnings
from collections.abc import Callable, Generator
from contextlib import closing
from itertools import islice
from typing import TypeVar

from gmpy2 import mpz

from zlrs._api.running import output_lines
from zlrs.formats.options import Options
from zlrs.formats.reader import Source
from zlrs.geometry.elimination import Equations
from zlrs.geometry.normal_form import normal_form
from zlrs.geometry.redundancy import homogenised
from zlrs.geometry.representation import Kind, Representation
from zlrs.plan.plan import Plan
from zlrs.plan.prepare import plan_of
from zlrs.search.engines import engine_name

_T = TypeVar("_T")


def planned(given: Representation, options: Options, name: str = "") -> Plan:
    source = Source(name, given, options, len(given.rows))
    return plan_of(source, warnings.warn, engine_name("auto"))


def minimal_rows(
    given: Representation, kind: Kind, start: bytes, read: Callable[[bytes], _T], workers: int
) -> Generator[_T, None, None]:
    """Read what follows `start` in the rows that begin with it. Linearities are left out."""
    options = Options()
    if kind == given.kind:
        if kind == "V" and given.rows and not any(row[0] for row in given.rows):
            given = given._replace(rows=[*given.rows, [mpz(1)] + [mpz(0)] * (given.width - 1)])
        options = Options(redund=tuple(range(len(given.rows))), minrep=True)
    with closing(output_lines(planned(given, options), workers)) as lines:
        linear = 0
        for line in iter(lines.__next__, b"begin\n"):
            if line.startswith(b"linearity"):
                linear = int(line.split()[1])
        for line in islice(iter(lines.__next__, b"end\n"), 1 + linear, None):
            if line.startswith(start):
                yield read(line[len(start) :])


def linearities(given: Representation, kind: Kind) -> Generator[tuple[int, ...], None, None]:
    if kind != given.kind:
        rows = normal_form(given).linearities
    elif cone := homogenised(given):
        independent = Equations(range(given.width))
        rows = [cone.rows[i] for i in sorted(cone.vanishing) if independent.add(cone.rows[i])]
    else:
        rows = []
    yield from (tuple(map(int, row)) for row in rows)
