"""What the broker remembers for the people who watch it."""

from collections import deque

from zlrs.protocol.status import Event, Sample

_EVENTS = 50
_HISTORY = 240  # samples; when it is full, every second one goes
_RATE_SECONDS = 5.0


class Journal:
    def __init__(self) -> None:
        self.events: deque[Event] = deque(maxlen=_EVENTS)
        self.history: list[Sample] = []
        self._recent: deque[Sample] = deque()
        self._stride = 1
        self._samples = 0

    def record(self, sample: Sample) -> None:
        if self._recent and sample.bases < self._recent[-1].bases:  # a rollback
            self._recent.clear()
        self._recent.append(sample)
        while len(self._recent) > 2 and sample.time - self._recent[0].time > _RATE_SECONDS:
            self._recent.popleft()
        if self._samples % self._stride == 0:
            self.history.append(sample)
            if len(self.history) > _HISTORY:
                self.history = self.history[::2]
                self._stride *= 2
        self._samples += 1

    def rates(self) -> tuple[float, float, float]:
        """Return rows, bases and bytes a second, lately."""
        if len(self._recent) < 2 or self._recent[-1].time <= self._recent[0].time:
            return 0.0, 0.0, 0.0
        old, new = self._recent[0], self._recent[-1]
        span = new.time - old.time
        return (
            max(0, new.rows - old.rows) / span,
            (new.bases - old.bases) / span,
            max(0, new.size - old.size) / span,
        )
