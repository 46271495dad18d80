"""The first pivots of a dense matrix with long minors, modulo many primes in the kernel.

Every entry of every tableau is a minor, so Hadamard's bound holds it. Once the primes' product is
over twice that, an entry that is zero modulo them all is zero. So if they all choose the same
pivots, exact arithmetic would too, and the Chinese remainder theorem gives the entries.
"""

from array import array
from collections.abc import Sequence
from math import prod

from gmpy2 import invert, mpz, next_prime

from zlrs.geometry.matrix import Matrix
from zlrs.geometry.tableau import Tableau
from zlrs.geometry.vectors import dot
from zlrs.native.loader import native_available

_PRIME_BITS = 62
_MOST_PRIMES = 2000  # the remainder theorem takes their square
_MOST_BYTES = 1 << 30


def pivoted_in(rows: Sequence[Sequence[mpz]], width: int, order: Sequence[int]) -> Tableau | None:
    """Pivot each row of `order` into its first free column, if it has one. None if that fails."""
    squares = sorted(dot(row, row).bit_length() for row in rows)
    count = (sum(squares[-width:]) // 2 + 2) // _PRIME_BITS + 1
    size, entries = 8 * (count + 2), len(rows) * width
    if count > _MOST_PRIMES or size * entries > _MOST_BYTES or not native_available():
        return None
    from zlrs.native import _kernel

    prime = mpz(1) << _PRIME_BITS
    primes = [prime := next_prime(prime) for _ in range(count)]
    modulus, matrix, sums = prod(primes), Matrix.of(rows), bytearray(size * (entries + 1))
    chosen, words = set(), array("I", order).tobytes()
    for prime in primes:
        weight = (others := modulus // prime) * invert(others, prime)
        chosen.add(
            _kernel.pivot_modulo(matrix, words, int(prime), weight.to_bytes(size, "little"), sums)
        )
    if len(chosen) > 1:
        return None
    half, pieces = modulus // 2, (sums[at : at + size] for at in range(0, len(sums), size))
    *values, det = ((mpz.from_bytes(x, "little") + half) % modulus - half for x in pieces)
    return _tableau(values if det > 0 else [-x for x in values], abs(det), width, chosen.pop())


def _tableau(values: list[mpz], det: mpz, width: int, pivots: bytes) -> Tableau:
    """In `values`, a row that became cobasic has given its place to a coordinate."""
    height, pairs = len(values) // width, array("I", pivots)
    row_of = dict(zip(pairs[1::2], pairs[::2]))
    cobasis = [row_of.get(j, height + j) for j in range(width)]
    columns = []
    for j in range(width):
        column = values[j::width] + [mpz(0)] * width
        for s, r in row_of.items():
            column[height + s], column[r] = column[r], mpz(0)
        column[cobasis[j]] = det
        columns.append(column)
    return Tableau.of_columns(columns, cobasis, det)
