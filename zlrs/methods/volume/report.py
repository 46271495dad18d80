"""The lines for a volume. Programs read all that follows "Volume="."""

from zlrs.methods.volume.planning import Volume
from zlrs.work.jobs import Counts


def volume_lines(volume: Volume, totals: Counts, whole: bool) -> str:
    flat = f"*The polyhedron has dimension {volume.dimension}, so its true volume is 0."
    if volume.infinite:
        if volume.dimension >= 0:
            return f"{flat} It is unbounded\n"
        return "*The polyhedron is unbounded, so its volume is infinite\n"
    if not whole and volume.factor != "0":
        return "*The volume takes the whole search, and is not given\n"
    line = f"*Volume={volume.value(totals)} \n"
    if volume.dimension < 0:
        return line
    if not volume.axes:
        return f"{flat} A point counts as 1 below\n{line}"
    axes = " ".join(f"x_{j}" for j in volume.axes)
    return f"{flat} Below is that of its projection onto {axes}\n{line}"
