"""The paper's list L."""

from collections.abc import Iterable, Iterator

_CHUNK = 64 << 10
_HOT_BYTES = 4 << 20  # the top of the stack, where jobs come and go, is not packed
_WORD = 4


class _Packed:
    """Jobs are small numbers in wide words, so keep only the byte planes that are not all zero."""

    __slots__ = ("_length", "_planes")

    def __init__(self, jobs: bytes) -> None:
        self._length = len(jobs)
        planes = ((at, jobs[at::_WORD]) for at in range(_WORD))
        self._planes = [(at, plane) for at, plane in planes if plane != bytes(len(plane))]

    def __len__(self) -> int:
        return self._length

    def __bytes__(self) -> bytes:
        jobs = bytearray(self._length)
        for at, plane in self._planes:
            jobs[at::_WORD] = plane
        return bytes(jobs)


class Chunks:
    """A snapshot of jobs. It yields runs of whole jobs, from the bottom of the stack up."""

    def __init__(self, parts: Iterable[bytes | _Packed] = ()) -> None:
        self.parts = list(parts)

    def __iter__(self) -> Iterator[bytes]:
        return map(bytes, self.parts)

    @property
    def size(self) -> int:
        return sum(map(len, self.parts))


class JobStack:
    """Jobs of one size, joined in immutable chunks that snapshots share."""

    def __init__(self, job_size: int, start: Chunks | None = None) -> None:
        self.job_size = max(job_size, 1)
        self._chunk_size = max(1, _CHUNK // self.job_size) * self.job_size
        self._chunks: list[bytes | _Packed] = list(start.parts) if start else []
        self._bytes = start.size if start else 0
        self._cold = self._cold_bytes = 0  # the chunks at the bottom that are known to be packed

    def __len__(self) -> int:
        return self._bytes // self.job_size

    def push(self, jobs: bytes) -> None:
        chunks = self._chunks
        self._bytes += len(jobs)
        if len(chunks) > self._cold and len(chunks[-1]) + len(jobs) <= self._chunk_size // 8:
            chunks[-1] = bytes(chunks[-1]) + jobs
        else:
            step = self._chunk_size
            chunks += [jobs[at : at + step] for at in range(0, len(jobs), step)]
        while self._bytes - self._cold_bytes > _HOT_BYTES:
            chunk = chunks[self._cold]
            if isinstance(chunk, bytes):
                chunks[self._cold] = _Packed(chunk)
            self._cold += 1
            self._cold_bytes += len(chunk)

    def pop(self, count: int) -> bytes:
        """Remove the top jobs, and return them with the topmost last."""
        wanted = min(count * self.job_size, self._bytes)
        self._bytes -= wanted
        parts = []
        while wanted:
            chunk = bytes(self._chunks.pop())
            if len(self._chunks) < self._cold:
                self._cold -= 1
                self._cold_bytes -= len(chunk)
            if len(chunk) > wanted:
                self._chunks.append(chunk[:-wanted])
                chunk = chunk[-wanted:]
            parts.append(chunk)
            wanted -= len(chunk)
        return b"".join(reversed(parts))

    def chunks(self, on_top: Iterable[bytes] = ()) -> Chunks:
        return Chunks([*self._chunks, *on_top])
