"""Pivots modulo primes, against exact ones."""

import random

from gmpy2 import mpz, next_prime

from tests.support.searching import needs_native
from zlrs.geometry import cone, modular

pytestmark = needs_native


def described(rows, equations, preferred):
    tableau, lines = cone.pointed(rows, len(rows[0]), equations, preferred)
    columns = list(map(tableau.column, range(len(tableau.cobasis))))
    return tableau.cobasis, tableau.det, columns, lines


def test_the_tableau_and_the_lines_are_the_same(monkeypatch):
    for seed in range(150):
        rng = random.Random(seed)
        width, reach = rng.randint(1, 7), 1 << rng.choice([0, 1, 20, 63, 200])
        rows = [
            [mpz(rng.choice([0, 1, 1]) * rng.randint(-reach, reach)) for _ in range(width)]
            for _ in range(rng.randint(1, 9))
        ]
        rows.insert(1, [-3 * x for x in rows[0]])
        order, held = rng.sample(range(len(rows)), len(rows)), rng.randint(0, 2)
        assert modular.pivoted_in(rows, width, order)
        monkeypatch.setattr(cone, "_has_long_minors", lambda *_: False)
        expected = described(rows, order[:held], order[1:])
        monkeypatch.setattr(cone, "_has_long_minors", lambda *_: True)
        assert described(rows, order[:held], order[1:]) == expected


def test_an_entry_that_one_prime_divides_is_left_to_exact_arithmetic():
    prime = next_prime(mpz(1) << 62)
    assert modular.pivoted_in([[prime, mpz(1)], [mpz(1), mpz(1)]], 2, [0, 1]) is None
