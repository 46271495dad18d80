"""Reads the -hist and -freq files of zlrs or mplrs, also while the run is writing them."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from zlrs._errors import InputError
from zlrs.formats.text import quoted

_LONGEST_LINE = 1000


class Moment(NamedTuple):
    seconds: float
    busy: float
    waiting: float


def read_hist(path: str) -> list[Moment]:
    """A resumed run goes back in time to its checkpoint; what it did again is dropped."""
    moments: list[Moment] = []
    for place, words in _lines(path):
        if len(words) < len(Moment._fields):
            raise InputError(f"{place}: expected seconds, busy workers and jobs, as -hist writes")
        moment = Moment(*(_number(place, word) for word in words[:3]))
        while moments and moments[-1].seconds > moment.seconds:
            moments.pop()
        moments.append(moment)
    return moments


def read_freq(path: str) -> Counter[int]:
    """Return how many jobs had each size."""
    sizes: Counter[int] = Counter()
    for place, words in _lines(path):
        if len(words) != 1:
            raise InputError(f"{place}: expected one job size a line, as -freq writes")
        sizes[int(_number(place, words[0]))] += 1
    return sizes


def _lines(path: str) -> Iterator[tuple[str, list[str]]]:
    number, found = 0, False
    try:
        with open(path, encoding="utf-8-sig", errors="replace") as file:
            while line := file.readline(_LONGEST_LINE):
                number += 1
                if len(line) == _LONGEST_LINE:
                    raise InputError(f"{path}:{number}: the line is far too long")
                if found and not line.endswith("\n"):
                    break  # it may be half written
                if (words := line.split()) and not words[0].startswith("#"):
                    found = True
                    yield f"{path}:{number}", words
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not found:
        raise InputError(f"{path} holds no figures")


def _number(place: str, word: str) -> float:
    try:
        number = float(word)
    except ValueError:
        number = math.nan
    if not 0 <= number < 2**63:
        raise InputError(f"{place}: expected a number from 0 up, not {quoted(word)}")
    return number
