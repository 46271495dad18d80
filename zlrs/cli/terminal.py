"""Chooses what a terminal shows of a run."""

import os
import stat

from zlrs.cli.display import Display, ProgressLine, can_draw


def _feeds_a_program() -> bool:
    try:
        mode = os.fstat(1).st_mode
    except OSError:
        return False
    return stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)


def terminal_display(name: str) -> Display:
    """For `zlrs` and `zlrs-broker`, when stderr is a terminal that the rows do not go to."""
    if _feeds_a_program() or not can_draw(2):
        return ProgressLine(name)  # what `| head` prints would vanish with a second screen
    from zlrs.cli.live import LiveView

    return LiveView(name)
