"""Figures in few characters. Those of an estimate can be astronomical."""

from collections.abc import Callable


def rounded(number: float, digits: int = 3) -> str:
    """Such as 950, 12.3k or 4.84G."""
    number = float(f"{number:.{digits}g}")  # first, so that 999,999 is 1M and not 1000k
    if number < 10:
        return f"{round(number, 1):g}"
    for power, prefix in enumerate(("", *"kMGTP")):
        if number < 1000 ** (power + 1):
            return f"{number / 1000**power:g}{prefix}"
    return f"{number:.0e}".replace("+", "")


def clock(seconds: float) -> str:
    days, rest = divmod(int(seconds), 86_400)
    time = f"{rest // 3600}:{rest // 60 % 60:02}:{rest % 60:02}"
    return f"{days}d {time}" if days else time


def between(low: float, high: float, text: Callable[[float], str]) -> str:
    first, last = text(low), text(high)
    if first == last:
        return f"about {first}"
    unit = last.partition(" ")[2]
    return f"{first.removesuffix(f' {unit}')} to {last}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
