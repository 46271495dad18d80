"""The pieces that the view is drawn with. A line is a rich Text, which holds no markup."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from zlrs.formats.text import printable

GAP = 3  # columns between panels


class Pen(NamedTuple):
    """The characters that the terminal can show."""

    rule: str
    bar: str  # for what is done, what may be done, and what is left
    meter: str  # the same, with a gap above and below
    levels: str  # from an empty cell to a full one
    more: str

    @staticmethod
    def for_encoding(encoding: str) -> "Pen":
        return UNICODE if encoding.lower().startswith("utf") else ASCII

    def fit(self, text: str, width: int, keep_end: bool = False) -> str:
        """Make anyone's text harmless, and exactly `width` cells wide."""
        width, step = max(width, 0), -1 if keep_end else 1
        text = printable(text[::step][: 4 * width + 1][::step])
        if cell_len(text) <= width:
            return set_cell_size(text, width)
        return set_cell_size(set_cell_size(text[::step], max(width - 1, 0)) + self.more, width)[
            ::step
        ]

    def heading(self, title: str, note: str, width: int) -> Text:
        line = Text.assemble((title, "bold"), " ", f"{note} " if note else "")
        line.append(self.rule * (width - line.cell_len), "dim")
        return line

    def gauge(
        self, sure: float, possible: float, width: int, style: str, thin: bool = False
    ) -> Text:
        first = round(width * min(sure, 1.0))
        second = max(first, round(width * min(possible, 1.0)))
        done, maybe, left = tuple(self.meter if thin else self.bar)
        return Text.assemble(
            (done * first + maybe * (second - first), style), (left * (width - second), "dim")
        )

    def chart(self, values: Sequence[float], top: float, width: int, height: int) -> list[str]:
        """Draw all the values across the width. Any that is not zero leaves a mark."""
        steps, count = len(self.levels) - 1, len(values)
        heights = []
        for column in range(width):
            start = column * count // width
            share = values[start : max(start + 1, (column + 1) * count // width)] or [0.0]
            heights.append(math.ceil(sum(share) / len(share) / (top or 1) * height * steps - 1e-9))
        return [
            "".join(self.levels[min(max(x - row * steps, 0), steps)] for x in heights)
            for row in reversed(range(height))
        ]


UNICODE = Pen("─", "█▒·", "■■·", " ▁▂▃▄▅▆▇█", "…")
ASCII = Pen("-", "#=.", "||.", " .:#", "~")


def spread(left: Text, right: Text, width: int) -> Text:
    """If both do not fit, the left one gives way."""
    left = left.copy()
    left.truncate(max(0, width - right.cell_len - 1), overflow="crop", pad=True)
    return Text.assemble(left, " ", right)


def side_by_side(panels: Sequence[Sequence[Text]], width: int) -> list[Text]:
    """Each panel gets `width` columns."""
    lines = []
    for parts in zip_longest(*panels):
        cells = [part or Text() for part in parts]
        for cell in cells:
            cell.truncate(width, overflow="crop", pad=True)
        lines.append(Text(" " * GAP).join(cells))
    return lines


def panel_width(width: int, count: int) -> int:
    return (width - GAP * (count - 1)) // count
