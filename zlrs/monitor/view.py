"""One frame of the live view: a Status laid out for a screen of any size."""

import math
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from rich.text import Text

from zlrs.formats.text import printable
from zlrs.monitor import summary, units
from zlrs.monitor.cells import UNICODE, Pen, panel_width, side_by_side, spread
from zlrs.monitor.hosts import host_lines, most_columns
from zlrs.protocol.status import Event, Sample, Status

_THREE_CHARTS = 110  # columns
_ROOMY = 30  # lines; from here on a blank one stands before each section
_RATE_SAMPLES = 8  # leases commit in lumps, so a rate needs a few samples


class Frame(NamedTuple):
    status: Status
    alarm: str = ""  # takes the place of the run's state
    keys: str = ""
    skip: int = 0  # hosts scrolled past


def draw(frame: Frame, width: int, height: int, pen: Pen = UNICODE) -> list[Text]:
    """Return at most `height` lines, none wider than `width`."""
    status, inner = frame.status, max(width - 2, 20)
    gap = [Text()] if height >= _ROOMY else []
    lines = [summary.title(status, frame.alarm, inner, pen), summary.method(status, inner, pen)]
    lines += [summary.progress(status, inner, pen), Text(), *summary.figures(status, inner, pen)]
    events = _event_lines(status.events, inner)
    room = height - len(lines) - 2 * len(gap) - 5  # a blank line, three titles and an axis
    wanted = math.ceil(len(status.hosts) / most_columns(inner))
    chart_rows, host_rows, event_rows = _share(room, len(status.hosts), wanted, len(events))
    if chart_rows:
        lines += [Text(), *_charts(status, inner, chart_rows, pen)]
    lines += [*gap, *host_lines(status.hosts, inner, host_rows, frame.skip, pen)]
    keys = Text(frame.keys, "dim")
    title = pen.heading("events", "", inner)
    lines += [*gap, spread(title, keys, inner) if keys else title, *events[-event_rows:]]
    lines = [Text(" ") + line for line in lines[:height]]
    for line in lines:
        line.truncate(width, overflow="crop")
    return lines


def _share(room: int, hosts: int, host_rows: int, events: int) -> tuple[int, int, int]:
    """Divide lines among the charts, the hosts and the events, a few at a time."""
    rows = [0, 1, 1]
    if room < 4:
        room += 3  # the charts go, with their titles
        wishes = [(1, host_rows), (2, events)]
    else:
        first = [
            (0, 2),
            (1, min(host_rows, 3)),
            (2, 2),
            (0, 3),
            (1, min(host_rows, 5)),
            (2, 3),
            (0, room // 4),
        ]
        wishes = [*first, (2, min(events, room // 5)), (1, hosts), (0, 16), (2, events)]
    for part, wish in wishes:
        rows[part] += max(0, min(wish - rows[part], room - sum(rows)))
    return rows[0], rows[1], rows[2]


def _charts(status: Status, width: int, height: int, pen: Pen) -> list[Text]:
    history = status.history
    charts: list[tuple[str, str, Sequence[float], str]] = [
        ("jobs waiting", f"|L| = {status.waiting:,}", [x.waiting for x in history], "magenta"),
        ("busy cores", f"{status.busy:,} of {status.cores:,}", [x.busy for x in history], "green"),
    ]
    if width >= _THREE_CHARTS:
        charts.append(("bases a second", units.rounded(status.bases_rate), _rates(history), "cyan"))
    each = panel_width(width, len(charts))
    since = units.clock(history[0].time if history else status.elapsed)
    panels = []
    for name, now, values, style in charts:
        top = max(values, default=0)
        labels = [units.rounded(top), *[""] * (height - 2), "0"]
        rows = pen.chart(values, top, each - 6, height)
        axis = Text(" " * 6 + since, "dim"), Text(units.clock(status.elapsed), "dim")
        panels.append(
            [
                pen.heading(name, now, each),
                *(Text.assemble((f"{x:>5} ", "dim"), (row, style)) for x, row in zip(labels, rows)),
                spread(*axis, each),
            ]
        )
    return side_by_side(panels, each)


def _rates(history: Sequence[Sample]) -> list[float]:
    steps = [(max(0, b.bases - a.bases), max(0.0, b.time - a.time)) for a, b in pairwise(history)]
    windows = (steps[max(0, at - _RATE_SAMPLES) : at] for at in range(1, len(steps) + 1))
    return [sum(x for x, _ in window) / (sum(t for _, t in window) or 1) for window in windows]


def _event_lines(events: Sequence[Event], width: int) -> list[Text]:
    lines = []
    for time, text in events:
        stamp = units.clock(time) + "  "
        for part in textwrap.wrap(
            printable(text), max(10, width - len(stamp)), break_on_hyphens=False, max_lines=3
        ):
            lines.append(Text.assemble((stamp, "dim"), part))
            stamp = " " * len(stamp)
    return lines
