"""A command in a pseudo-terminal of its own, and what a user would see of it."""

import contextlib
import fcntl
import os
import pty
import select
import struct
import subprocess
import termios

import pyte

from tests.support.daemons import environment, eventually

ENTER, LEAVE = b"\x1b[?1049h", b"\x1b[?1049l"
_SETTINGS = {"TERM": "xterm-256color", "PYTHONUTF8": "1", "NO_COLOR": ""}


class Terminal:
    def __init__(self, words, columns=80, rows=24, env=None, **options):
        self._ours, self._theirs = pty.openpty()
        self.screen = pyte.Screen(columns, rows)
        self._stream = pyte.ByteStream(self.screen)
        self.raw = b""
        self.resize(columns, rows)
        self.first_modes = self.modes
        self.process = subprocess.Popen(
            words,
            env=environment(**_SETTINGS | (env or {})),
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(2, termios.TIOCSCTTY, 0),
            **dict.fromkeys(("stdin", "stdout", "stderr"), self._theirs) | options,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self._ours)  # hangs up on whatever a shell in it started
        os.close(self._theirs)
        self.process.kill()
        self.process.wait()

    @property
    def modes(self):
        return termios.tcgetattr(self._ours)

    @property
    def text(self):
        with contextlib.suppress(OSError):
            while select.select([self._ours], [], [], 0)[0]:
                data = os.read(self._ours, 65536)
                self.raw += data
                self._stream.feed(data)
        return "\n".join(self.screen.display)

    @property
    def is_taken(self):
        assert self.text is not None
        return self.raw.rfind(ENTER) > self.raw.rfind(LEAVE)

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        fcntl.ioctl(self._ours, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def press(self, keys):
        os.write(self._ours, keys.encode())

    def shows(self, *texts):
        try:
            eventually(lambda: (seen := self.text) and all(text in seen for text in texts))
        except AssertionError:
            raise AssertionError(f"{texts} are not all in:\n{self.text}") from None

    def ends_restored_with(self, status):
        eventually(lambda: self.text and self.process.poll() is not None)
        assert not self.is_taken
        assert self.process.returncode == status, self.text
        assert not self.screen.cursor.hidden and pyte.modes.DECAWM in self.screen.mode
        assert self.modes == self.first_modes
