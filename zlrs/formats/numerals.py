"""Exact values of whole numbers, fractions and decimals."""

import re
from contextlib import suppress

from gmpy2 import mpq, mpz

from zlrs.formats.limits import FLOAT_EXPONENT, MAX_DIGITS, MAX_EXPONENT_SUM
from zlrs.formats.text import quoted
from zlrs.geometry.representation import Rational

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*+)\.?([0-9]*+)(?:[eE]([+-]?)([0-9]++))?")
_DIGITS = f"[0-9]{{1,{MAX_DIGITS // 2}}}+"
_PLAIN = re.compile(f"(?:-?+{_DIGITS}(?: |(?:/(?!0)|[.]){_DIGITS} ))*+")


class BadNumber(ValueError):
    def __init__(self, word: str, cause: str) -> None:
        super().__init__(f"{quoted(word)} {cause}")
        self.word = word


class Numerals:
    """Reads the numbers of one file, and holds them to the limits."""

    def __init__(self) -> None:
        self._exponents = 0

    def values(self, words: list[str]) -> list[Rational]:
        """Raise BadNumber for the first word that is not a number."""
        repetitive = len(set(words[:512])) < 256
        distinct = list(dict.fromkeys(words)) if repetitive else words
        values = _plain_values(distinct) or list(map(self.value, distinct))
        if not repetitive:
            return values
        return list(map(dict(zip(distinct, values)).__getitem__, words))

    def value(self, word: str) -> Rational:
        above, slash, below = word.partition("/")
        value = self._decimal(above, word)
        if slash:
            if not (divisor := self._decimal(below, word)):
                raise BadNumber(word, "has a zero denominator")
            value = mpq(value) / divisor
        return value.numerator if value.denominator == 1 else value

    def _decimal(self, part: str, word: str) -> Rational:
        if not (match := _DECIMAL.fullmatch(part)):
            raise BadNumber(word, _diagnosis(word))
        sign, whole, fraction, exponent_sign, exponent_digits = match.groups("")
        exponent = int(exponent_digits.lstrip("0")[:12] or 0)
        if len(whole) + len(fraction) + exponent > MAX_DIGITS:
            raise BadNumber(word, f"has more than the limit of {MAX_DIGITS:,} digits")
        if exponent > FLOAT_EXPONENT:
            self._exponents += exponent
            if self._exponents > MAX_EXPONENT_SUM:
                raise BadNumber(word, f"takes the exponents past {MAX_EXPONENT_SUM:,} in all")
        digits = mpz(whole + fraction, 10) * (-1 if sign == "-" else 1)
        shift = (-exponent if exponent_sign == "-" else exponent) - len(fraction)
        return digits * mpz(10) ** shift if shift >= 0 else mpq(digits, mpz(10) ** -shift)


def _plain_values(words: list[str]) -> list[Rational] | None:
    """Convert in bulk if all the words are plain: no exponent, no plus sign, none very long."""
    joined = " ".join(words) + " "
    if not _PLAIN.fullmatch(joined):  # gmpy2 alone would take "--1" for a number
        return None
    if "/" not in joined and "." not in joined:
        with suppress(ValueError):  # int() is the faster, up to its limit on digits
            return list(map(mpz, map(int, words)))
    return [x.numerator if x.denominator == 1 else x for x in map(mpq, words)]


def _diagnosis(word: str) -> str:
    if re.fullmatch(r"[+-]?[0-9.]*+,[0-9]++([eE][+-]?[0-9]+)?", word):
        return "has a comma: write decimals with a point, and thousands with no separator"
    if "," in word or ";" in word:
        return "is not a number: separate entries with spaces, and write decimals with a point"
    return "is not a number: write a whole number, a fraction such as -2/3, or a decimal"
