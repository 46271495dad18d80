"""A real zlrs-broker and a real zlrs-sink on loopback, under mock workers."""

import contextlib
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.scale.mocks import Mocks
from zlrs.protocol.client import Client
from zlrs.protocol.keys import create_key, load_key
from zlrs.protocol.status import Status

_PATIENCE = 30.0
_MOST_BYTES = 3 << 30  # that one trial writes
_FILES_A_MOCK = 10


class Trial(NamedTuple):
    workers: int
    jobs: int
    batch: int  # bytes of rows for each lease
    seconds: float
    dimension: int = 15  # a job takes 4 bytes for each, and 4 more
    keys: bool = False
    folder: str | None = None  # for the output


class Reading(NamedTuple):
    workers: int
    waiting: int
    lease_rate: float
    byte_rate: float  # up to the end of an fsync
    broker_memory: int  # the peak
    broker_cost: float  # CPU seconds of its busiest thread, for each message in or out
    sink_cost: float


def run(trial: Trial) -> Reading:
    _allow_files(_FILES_A_MOCK * trial.workers + 100)
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=trial.folder)))
        (folder / "in.ine").write_text(_simplex(trial.dimension))
        key, flags = None, []
        if trial.keys:
            create_key(str(folder / "key"))
            key, flags = load_key(str(folder / "key")), ["--key", "key"]
        listen = ["--listen", "127.0.0.1:0"]
        broker = stack.enter_context(
            _daemon(folder, "broker", "in.ine", "--method", "reverse-search", *listen, *flags)
        )
        address = _address(folder / "broker.log")
        sink = stack.enter_context(_daemon(folder, "sink", "out", "--broker", address, *flags))
        client = stack.enter_context(contextlib.closing(Client(address, key)))
        mocks = Mocks(address, key, trial.workers, trial.jobs)
        stack.callback(mocks.close)
        deadline = time.monotonic() + _PATIENCE
        while mocks.missing_jobs > 0 or _status(client).busy < trial.workers:
            if time.monotonic() > deadline:
                raise RuntimeError(f"the mock workers were not all at work after {_PATIENCE:g} s")
            mocks.serve(0.2)
        mocks.put_out(trial.batch)
        mocks.serve(0.3)  # they connect to the sink
        return _measure(trial, mocks, client, broker, sink, folder / "out")


def _measure(
    trial: Trial,
    mocks: Mocks,
    client: Client,
    broker: psutil.Process,
    sink: psutil.Process,
    output: Path,
) -> Reading:
    _sync(output)
    first, traffic, size = _status(client), mocks.traffic, output.stat().st_size
    broker_times, sink_times, began = _threads(broker), _threads(sink), time.monotonic()
    memory = 0

    def is_full() -> bool:
        nonlocal memory
        memory = max(memory, broker.memory_info().rss)
        return output.stat().st_size - size > _MOST_BYTES

    mocks.serve(trial.seconds, is_full)
    written = output.stat().st_size - size
    last = _status(client)
    leases = last.leases - first.leases
    orders = leases if trial.batch else 0  # from the broker to the sink
    broker_cost = _busiest(broker, broker_times) / (mocks.traffic.broker - traffic.broker + orders)
    sink_cost = _busiest(sink, sink_times) / max(1, mocks.traffic.sink - traffic.sink + orders)
    _sync(output)
    return Reading(
        len(last.hosts),
        last.waiting,
        leases / (last.elapsed - first.elapsed),
        written / (time.monotonic() - began),
        memory,
        broker_cost,
        sink_cost,
    )


def disk_rate(folder: str | None, seconds: float) -> float:
    """Return the bytes a second of plain writes and an fsync, to compare the sink with."""
    block = os.urandom(1 << 20)
    with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
        began = time.monotonic()
        while file.tell() < _MOST_BYTES and time.monotonic() < began + seconds:
            file.write(block)
        os.fsync(file.fileno())
        return file.tell() / (time.monotonic() - began)


@contextlib.contextmanager
def _daemon(folder: Path, role: str, *arguments: str) -> Iterator[psutil.Process]:
    command = [sys.executable, "-m", f"zlrs.cli.{role}", *arguments]
    plain = {name: value for name, value in os.environ.items() if not name.startswith("ZLRS_")}
    with (
        (folder / f"{role}.log").open("wb") as log,
        subprocess.Popen(command, cwd=folder, env=plain, stderr=log) as process,
    ):
        try:
            yield psutil.Process(process.pid)
        finally:
            process.kill()


def _address(log: Path) -> str:
    deadline = time.monotonic() + _PATIENCE
    while not (found := re.search(r"listening on (\S+)\n", log.read_text())):
        if time.monotonic() > deadline:
            raise RuntimeError(f"the broker did not start: {log.read_text()}")
        time.sleep(0.02)
    return found[1]


def _status(client: Client) -> Status:
    if (status := client.status(_PATIENCE)) is None:
        raise RuntimeError("the broker does not answer")
    return status


def _simplex(dimension: int) -> str:
    rows = [[0, *(int(i == j) for j in range(dimension))] for i in range(dimension)]
    lines = [" ".join(map(str, row)) for row in [*rows, [1] + [-1] * dimension]]
    size = f"{dimension + 1} {dimension + 1} integer"
    return "\n".join(["H-representation", "begin", size, *lines, "end\n"])


def _threads(process: psutil.Process) -> dict[int, float]:
    return {thread.id: thread.user_time + thread.system_time for thread in process.threads()}


def _busiest(process: psutil.Process, before: dict[int, float]) -> float:
    return max(used - before.get(thread, 0.0) for thread, used in _threads(process).items())


def _sync(path: Path) -> None:
    with path.open("rb") as file:
        os.fsync(file.fileno())


def _allow_files(wanted: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < wanted:
        raise RuntimeError(f"this needs {wanted:,} open files, and `ulimit -Hn` allows {hard:,}")
    if 0 <= soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
