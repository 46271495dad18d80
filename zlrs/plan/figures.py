"""The lines for the volume and the estimates. Programs read all that follows "Volume="."""

from gmpy2 import mpfr

from zlrs.plan.tail import Closing
from zlrs.plan.volume import Volume
from zlrs.search.reports.estimates import Estimate
from zlrs.search.work import Counts


def volume_lines(closing: Closing, totals: Counts, whole: bool) -> str:
    if not closing.volume:
        return ""
    volume = Volume(*closing.volume)
    flat = f"*The polyhedron has dimension {volume.dimension}, so its true volume is 0."
    if volume.infinite:
        if volume.dimension >= 0:
            return f"{flat} It is unbounded\n"
        return "*The polyhedron is unbounded, so its volume is infinite\n"
    if not whole and volume.factor != "0":
        return "*The volume takes the whole search, and is not given\n"
    line = f"*Volume={volume.value(totals.volume)} \n"
    if volume.dimension < 0:
        return line
    if not volume.axes:
        return f"{flat} A point counts as 1 below\n{line}"
    axes = " ".join(f"x_{j}" for j in volume.axes)
    return f"{flat} Below is that of its projection onto {axes}\n{line}"


def estimate_lines(closing: Closing, totals: Counts, stopped: bool) -> str:
    if not closing.estimates:
        return ""
    if stopped:
        return "*The estimates take the whole search to its depth limit, and are not given\n"
    below = Estimate.of_marks(totals.marks)
    bases, rows, rays, integer_vertices = (x + y for x, y in zip(totals[:4], below))
    if closing.kind == "H":
        line = f"facets={rows:.0f} bases={bases:.0f}"
    else:
        line = f"vertices={max(rows - rays, 0):.0f} rays={rays:.0f} bases={bases:.0f}"
        line += f" integer_vertices={integer_vertices:.0f}"
    volume = Volume(*closing.volume) if closing.volume else None
    if volume and not (volume.infinite or volume.signed):
        line += f"  volume={mpfr(volume.value(totals.volume)):.6g}"
    evaluated = totals.bases + below.visited
    return f"*Estimates: {line} \n*Total number of tree nodes evaluated: {evaluated:.0f}\n"
