"""The closing lines of the option `estimates`."""

from gmpy2 import mpfr

from zlrs.geometry.representation import Kind
from zlrs.methods.reverse_search.reports.estimates import Estimate
from zlrs.methods.volume.planning import Volume
from zlrs.work.jobs import Counts


def estimate_lines(kind: Kind, volume: Volume | None, totals: Counts, stopped: bool) -> str:
    if stopped:
        return "*The estimates take the whole search to its depth limit, and are not given\n"
    # A volume has a survey, and its marks, only if no depth limit leaves anything to estimate.
    below = Estimate.of_marks(() if volume and volume.spread else totals.marks)
    bases, rows, rays, integer_vertices = (x + y for x, y in zip(totals[:4], below))
    if kind == "H":
        line = f"facets={rows:.0f} bases={bases:.0f}"
    else:
        line = f"vertices={max(rows - rays, 0):.0f} rays={rays:.0f} bases={bases:.0f}"
        line += f" integer_vertices={integer_vertices:.0f}"
    if volume and not (volume.infinite or volume.signed):
        line += f"  volume={mpfr(volume.value(totals)):.6g}"
    evaluated = totals.bases + below.visited
    return f"*Estimates: {line} \n*Total number of tree nodes evaluated: {evaluated:.0f}\n"
