"""The paper's list L."""

from collections.abc import Iterable

_CHUNK = 64 << 10


class JobStack:
    """Jobs of one size, joined in immutable chunks.

    A job costs its bytes and no more, and a snapshot shares them.
    """

    def __init__(self, job_size: int, chunks: Iterable[bytes] = ()) -> None:
        self.job_size = max(job_size, 1)
        self._chunk_size = max(1, _CHUNK // self.job_size) * self.job_size
        self._chunks: list[bytes] = []
        self._bytes = 0
        for chunk in chunks:
            self.push(chunk)

    def __len__(self) -> int:
        return self._bytes // self.job_size

    def push(self, jobs: bytes) -> None:
        self._bytes += len(jobs)
        if self._chunks and len(self._chunks[-1]) + len(jobs) <= self._chunk_size // 8:
            self._chunks[-1] += jobs
            return
        for at in range(0, len(jobs), self._chunk_size):
            self._chunks.append(jobs[at : at + self._chunk_size])

    def pop(self, count: int) -> bytes:
        """Remove the top jobs, and return them with the topmost last."""
        wanted = min(count * self.job_size, self._bytes)
        self._bytes -= wanted
        parts = []
        while wanted:
            chunk = self._chunks.pop()
            if len(chunk) > wanted:
                self._chunks.append(chunk[:-wanted])
                chunk = chunk[-wanted:]
            parts.append(chunk)
            wanted -= len(chunk)
        return b"".join(reversed(parts))

    def pop_alternate(self) -> bytes:
        """Remove every second job, the top one included.

        Jobs grow towards the bottom, so this halves the work where the top half would not.
        """
        count, size = len(self), self.job_size
        whole = self.pop(count)
        jobs = [whole[at : at + size] for at in range(0, len(whole), size)]
        self.push(b"".join(jobs[count % 2 :: 2]))
        return b"".join(jobs[1 - count % 2 :: 2])

    def chunks(self) -> list[bytes]:
        """Return a snapshot, from the bottom up."""
        return list(self._chunks)
