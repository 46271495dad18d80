"""Decides what the points and commas inside a table's numbers mean."""

import re

from zlrs.formats.numerals import BadNumber

_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}


def _grouped(mark: str) -> re.Pattern[str]:
    """A number in which the mark could separate thousands."""
    return re.compile(
        rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})++(?:[{_OTHER[mark]}][0-9]*+)?"
    )


def with_decimal_points(cells: list[str], semicolons: bool) -> list[str]:
    """One convention must fit all the cells, and only one. Otherwise raise BadNumber.

    Where semicolons separate the cells, 1.500 is as doubtful as 1,500 is everywhere.
    """
    if not (semicolons or "," in "".join(cells)):
        return cells
    numbers = list(filter(re.compile(r"[-+]?[0-9.,][-+0-9.,/eE]*+").fullmatch, cells))
    marked = {mark: [cell for cell in numbers if mark in cell] for mark in _OTHER}
    for mark, other in _OTHER.items():
        could_group = _grouped(mark).fullmatch
        if not marked[mark] or not all(map(could_group, marked[mark])):
            continue
        if any(other in cell or cell.count(mark) > 1 for cell in marked[mark]):
            return _replaced(cells, numbers, {ord(mark): None, ord(other): "."})
        if not marked[other]:
            word = marked[mark][0]
            either = f"{word.replace(mark, '')} or {word}0"
            raise BadNumber(word, f"may have thousands or decimals: write {either}")
    if marked["."] and marked[","]:
        mark = min(marked, key=lambda mark: len(marked[mark]))
        cause = f"has a {_NAMES[mark]}, and the table also has {_NAMES[_OTHER[mark]]}s in numbers"
        raise BadNumber(marked[mark][0], f"{cause}: use one decimal mark, and none for thousands")
    return _replaced(cells, marked[","], {ord(","): "."})


def _replaced(cells: list[str], numbers: list[str], marks: dict[int, str | None]) -> list[str]:
    plain = {number: number.translate(marks) for number in numbers}
    return [plain.get(cell, cell) for cell in cells]
