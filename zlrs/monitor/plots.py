"""The four histogram panels of section 5.4 of the paper. Only this module needs matplotlib."""

import io
from collections import Counter
from collections.abc import Sequence

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from zlrs.monitor.records import Moment
from zlrs.monitor.units import rounded

_SMALL = 100  # nodes
_BINS = 100
_MOST_POINTS = 2000
_TIME_UNITS = ((86_400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))
_COLOUR = "#2a6f97"


def figure(moments: Sequence[Moment], sizes: Counter[int]) -> Figure:
    """Draw two panels for each of the two that is not empty."""
    rows = bool(moments) + bool(sizes)
    picture = Figure(figsize=(11, 3.8 * rows), layout="constrained")
    panels = iter(picture.subplots(rows, 2, squeeze=False))
    if moments:
        busy, waiting = next(panels)
        times = [moment.seconds for moment in moments]
        _over_time(busy, times, [x.busy for x in moments], "Active workers", "busy cores")
        _over_time(waiting, times, [x.waiting for x in moments], "Size of L", "jobs waiting")
    if sizes:
        every, small = next(panels)
        jobs, few = sizes.total(), Counter({x: n for x, n in sizes.items() if x <= _SMALL})
        _distribution(every, sizes, max(sizes), f"Subproblem sizes: {jobs:,} jobs")
        share = f"{few.total() / jobs:.0%} have at most {_SMALL} nodes"
        _distribution(small, few, _SMALL, f"Small subproblems: {share}")
    for axes in picture.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", alpha=0.3)
        axes.set_axisbelow(True)
    return picture


def encoded(picture: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with rc_context({"svg.fonttype": "none"}):  # text stays text
        picture.savefig(buffer, format=kind, dpi=120)
    return buffer.getvalue()


def _over_time(axes: Axes, times: list[float], values: list[float], title: str, label: str) -> None:
    unit, name = next((x for x in _TIME_UNITS if times[-1] >= 5 * x[0]), _TIME_UNITS[-1])
    kept = _extremes(values)
    xs, ys = [times[at] / unit for at in kept], [values[at] for at in kept]
    axes.plot(xs, ys, color=_COLOUR, linewidth=1.2, marker="o" if len(xs) < 3 else "")
    axes.fill_between(xs, ys, color=_COLOUR, alpha=0.15, linewidth=0)
    axes.set(title=title, xlabel=name, ylabel=label, ylim=(0, 1.08 * max(*ys, 1)))
    axes.set_xlim(0, xs[-1] or 1)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter("{x:,.0f}")


def _extremes(values: list[float]) -> list[int]:
    """Thin a long record, but keep every dip and peak that the picture can show."""
    step, kept = len(values) // _MOST_POINTS + 1, {0, len(values) - 1}
    for start in range(0, len(values), step):
        block = range(start, min(start + step, len(values)))
        kept.update(pick(block, key=values.__getitem__) for pick in (min, max))
    return sorted(kept)


def _distribution(axes: Axes, sizes: Counter[int], largest: int, title: str) -> None:
    width = max(1, -(-largest // _BINS))
    bins: Counter[int] = Counter()
    for size, count in sizes.items():
        bins[max(size - 1, 0) // width] += count
    edges = [place * width + 0.5 for place in bins]
    axes.bar(edges, list(bins.values()), width, align="edge", color=_COLOUR)
    axes.set_ylim(0.7, 1.5 * max([*bins.values(), 10]))
    axes.set(title=title, xlabel="nodes in the job", ylabel="jobs", yscale="log")
    axes.set_xlim(0, 1.02 * largest + 1)
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda x, _: rounded(x)))
