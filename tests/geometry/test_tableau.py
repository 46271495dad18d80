import random
from itertools import combinations
from math import gcd

import pytest
from gmpy2 import mpz

from zlrs.geometry.integers import lattice_content
from zlrs.geometry.tableau import Tableau


def determinant(rows):
    if not rows:
        return 1
    minors = (determinant([row[:j] + row[j + 1 :] for row in rows[1:]]) for j in range(len(rows)))
    return sum((-1) ** j * rows[0][j] * minor for j, minor in enumerate(minors))


def random_rows(rng, count, width):
    sizes = [rng.choice([1, 3, 40, 300]) for _ in range(count)]
    return [[mpz(rng.randint(-(1 << b), 1 << b)) for _ in range(width)] for b in sizes]


def test_every_form_is_the_stated_mix_of_the_cobasic_forms_as_numbers_grow_and_shrink():
    for seed in range(40):
        rng = random.Random(seed)
        rows = random_rows(rng, 7, 4)
        forms = rows + [[int(i == j) for j in range(4)] for i in range(4)]
        tableau = Tableau.of_rows(rows, 4)
        for _ in range(15):
            r, s = rng.randrange(len(forms)), rng.randrange(4)
            if tableau.entry(r, s):
                tableau = tableau.pivoted(r, s)
            basis = [forms[i] for i in tableau.cobasis]
            assert tableau.det == abs(determinant(basis))
            by_rows = [tableau.row(i) for i in range(len(forms))]
            for form, row in zip(forms, by_rows):
                mixed = [sum(x * b[j] for x, b in zip(row, basis)) for j in range(4)]
                assert mixed == [tableau.det * x for x in form]
            assert tableau.column(s) == [row[s] for row in by_rows]


def test_dependent_forms_are_no_cobasis():
    tableau = Tableau.of_rows([[mpz(1), mpz(2)], [mpz(2), mpz(4)]], 2)
    with pytest.raises(ValueError, match="not a cobasis"):
        tableau.moved_to([0, 1])


def test_lattice_content_is_the_gcd_of_all_maximal_minors():
    for seed in range(200):
        rng = random.Random(seed)
        mix = [[rng.randint(-4, 4) for _ in range(3)] for _ in range(3)]
        plain = [[rng.choice([0, 1, 2, 3, 4, 6, -2, -8]) for _ in range(3)] for _ in range(6)]
        rows = [[mpz(sum(x * m[j] for x, m in zip(row, mix))) for j in range(3)] for row in plain]
        if determinant(rows[:3]):
            tableau = Tableau.of_rows(rows, 3).moved_to(range(3))
            dictionary = [tableau.column(j)[3:6] for j in range(3)]
            minors = [determinant(list(chosen)) for chosen in combinations(rows, 3)]
            assert lattice_content(dictionary, tableau.det) == gcd(*minors)
