"""The terminal's second screen, which leaves what the user had on the first untouched."""

import contextlib
import os
import signal
import threading
from collections.abc import Callable, Iterator
from typing import TextIO

from rich.console import Console

from zlrs.monitor.cells import Pen
from zlrs.monitor.view import Frame, draw

# No wrapping, in case the terminal thinks a character wider than we do.
_ENTER, _LEAVE = "\x1b[?1049h\x1b[?25l\x1b[?7l", "\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l"
_REPAINT_FRAMES = 10  # wipes out what was typed or printed over the view
_PATIENCE = 1.0  # for a terminal that is not reading


def is_foreground(file: TextIO) -> bool:
    try:
        return os.tcgetpgrp(file.fileno()) == os.getpgrp()
    except OSError:
        return True  # it is not our controlling terminal, so no shell shares it with us


class Screen:
    """One thread draws; any may call `leave`."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._console = Console(file=file, force_terminal=True, soft_wrap=True)
        self._pen = Pen.for_encoding(file.encoding)
        self._lock = threading.RLock()
        self._size = (0, 0)
        self._shown: list[str] = []
        self._frames = 0
        self.is_open = False

    def show(self, frame: Frame) -> None:
        """Write the lines that changed. A job in the background shows nothing."""
        with self._lock, contextlib.suppress(OSError):  # a lost terminal must not end a run
            columns, rows = os.get_terminal_size(self._file.fileno())
            size = (columns or 80, rows or 24)
            lines = self._rendered(frame, *size)
            if not is_foreground(self._file):  # only now, in case Ctrl-Z came meanwhile
                return
            if not self.is_open or size != self._size or self._frames % _REPAINT_FRAMES == 0:
                self._shown = []
            changes = [
                f"\x1b[{row + 1};1H\x1b[2K{line}"
                for row, line in enumerate(lines)
                if self._shown[row : row + 1] != [line]
            ]
            opening, self.is_open = "" if self.is_open else _ENTER, True
            self._size, self._shown, self._frames = size, lines, self._frames + 1
            self._write(opening + "".join(changes) + "\x1b[H")

    def leave(self) -> None:
        with self._left():
            pass

    def leave_at_ctrl_z(self, restore: Callable[[], None] = lambda: None) -> None:
        """Call this in the main thread."""

        def suspend(number: int, _: object) -> None:
            with self._left():
                restore()
                signal.signal(number, signal.SIG_DFL)
                signal.raise_signal(number)
                signal.signal(number, suspend)

        if signal.getsignal(signal.SIGTSTP) != signal.SIG_IGN:
            signal.signal(signal.SIGTSTP, suspend)

    @contextlib.contextmanager
    def _left(self) -> Iterator[None]:
        """Nothing is drawn meanwhile."""
        locked = self._lock.acquire(timeout=_PATIENCE)
        try:
            if locked and self.is_open:
                self.is_open = False
                with contextlib.suppress(OSError):
                    self._write(_LEAVE)
            yield
        finally:
            if locked:
                self._lock.release()

    def _rendered(self, frame: Frame, width: int, height: int) -> list[str]:
        with self._console.capture() as capture:
            self._console.print(*draw(frame, width, height, self._pen), sep="\n")
        lines = capture.get().split("\n")
        return (lines + [""] * height)[:height]

    def _write(self, text: str) -> None:
        """Past the file's buffer, whose lock a stalled terminal would keep from the others."""
        data = text.encode(self._file.encoding, "replace")
        while data:
            data = data[os.write(self._file.fileno(), data) :]
