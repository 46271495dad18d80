"""Between the caller's numbers and exact ones."""

from collections.abc import Iterable, Iterator, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import repeat
from numbers import Integral, Real
from numbers import Rational as Exact
from typing import Any, SupportsFloat, TypeAlias

from gmpy2 import mpq, mpz

from zlrs._errors import InputError
from zlrs.formats.numerals import BadNumber, Numerals
from zlrs.geometry.representation import Rational

Number: TypeAlias = SupportsFloat | str
Vector: TypeAlias = Iterable[Number]
Matrix: TypeAlias = Iterable[Vector]

_REMEMBERED = 1 << 12
_PLAIN = (list, tuple)  # these are spared the tests for abstract types, which are slow


class Reader:
    """Reads the arguments of one call. All its matrices have one number of columns."""

    def __init__(self, dimension: int | None) -> None:
        if dimension is not None and not (isinstance(dimension, Integral) and dimension >= 0):
            raise InputError(f"dimension must be a whole number from 0, not {dimension!r}")
        self._dimension: int | None = None if dimension is None else int(dimension)
        self._numerals = Numerals()

    @property
    def width(self) -> int:
        if self._dimension is None:
            raise InputError("there are no rows to tell the dimension from: give dimension=")
        return self._dimension + 1

    def matrix(self, rows: Matrix, name: str) -> list[list[Rational]]:
        shape: tuple[int, ...] = getattr(rows, "shape", ())
        if self._dimension is None and len(shape) == 2:
            self._dimension = shape[1]
        return [self.point(row, f"{name}[{i}]") for i, row in enumerate(_items(rows, name, "rows"))]

    def point(self, entries: Vector, name: str) -> list[Rational]:
        """A vector with one number for each dimension."""
        row = self.vector(entries, name)
        if self._dimension is None:
            self._dimension = len(row)
        if len(row) != self._dimension:
            cause = f"has length {len(row)}, and the dimension is {self._dimension}"
            raise InputError(f"{name} {cause}")
        return row

    def vector(self, entries: Vector, name: str) -> list[Rational]:
        if type(entries) in _PLAIN and {*map(type, entries)} == {int}:
            return list(map(mpz, entries))
        if isinstance(entries, Set):
            raise InputError(f"{name} is a set, so its numbers have no order")
        row: list[Rational] = []
        for entry in _items(entries, name, "numbers"):
            try:
                row.append(self._number(entry))
            except BadNumber as error:
                raise InputError(f"{name}[{len(row)}]: {error}") from None
        return row

    def _number(self, x: Any) -> Rational:
        if isinstance(x, int | Integral):
            return mpz(int(x))
        if isinstance(x, float):
            return self._numerals.value(float.__repr__(x))
        if isinstance(x, Exact):
            above, below = mpz(int(x.numerator)), mpz(int(x.denominator))
            return above if below == 1 else mpq(above, below)
        if isinstance(x, str | Decimal | Real):
            return self._numerals.value(str(x).strip())
        if getattr(x, "dtype", None) == "bool" and not x.shape:
            return mpz(bool(x))
        raise BadNumber(type(x).__name__, "is not a type of real number")


def axes(coordinates: Iterable[int], dimension: int) -> list[int]:
    """Distinct indices from 0. Negative ones count from the end."""
    if isinstance(coordinates, Set):
        raise InputError("coordinates is a set, so its numbers have no order")
    found: list[int] = []
    for i, x in enumerate(_items(coordinates, "coordinates", "indices")):
        if isinstance(x, bool) or not isinstance(x, Integral):
            raise InputError(f"coordinates[{i}] must be a whole number, not {x!r}")
        if not -dimension <= int(x) < dimension:
            raise InputError(f"coordinates[{i}] is {x}, and there are {dimension}, counted from 0")
        if int(x) % dimension in found:
            raise InputError(f"coordinates[{i}] repeats coordinate {int(x) % dimension}")
        found.append(int(x) % dimension)
    return found


def _items(values: Any, name: str, noun: str) -> Iterable[Any]:
    if type(values) in _PLAIN:
        return values  # type: ignore[no-any-return]
    if hasattr(values, "__array__"):  # a data frame would iterate over its column names
        values = values.__array__()
    try:
        if not isinstance(values, str | bytes | Mapping):
            return iter(values)  # type: ignore[no-any-return]
    except TypeError:
        pass
    raise InputError(f"{name} must be a sequence of {noun}")


def as_fraction(x: Rational) -> Fraction:
    return Fraction(int(x.numerator), int(x.denominator))


class _Whole(dict[int, Fraction]):
    def __missing__(self, x: int) -> Fraction:
        if len(self) > _REMEMBERED:
            self.clear()
        value = self[x] = Fraction(x)
        return value


def points_among(rows: Iterable[tuple[int, ...]]) -> Iterator[tuple[Fraction, ...]]:
    """Making a Fraction costs more than finding its vertex, and most coordinates recur."""
    whole, fraction = _Whole().__getitem__, lru_cache(_REMEMBERED)(Fraction)
    for row in rows:
        if row[0] == 1:
            yield tuple(map(whole, row[1:]))
        elif row[0]:
            yield tuple(map(fraction, row[1:], repeat(row[0])))
