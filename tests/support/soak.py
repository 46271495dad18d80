"""Kill and freeze the real daemons at random during a run, and check its answer."""

import argparse
import hashlib
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.support.daemons import Cluster, eventually, is_gone, zlrs
from tests.support.shapes import permutahedron
from zlrs.protocol.keys import create_key

TIMEOUT = 1.0
STALL = 120  # seconds without a signal or an end


def digest(path):
    """Return what the order of the rows does not change, the totals included."""
    total = lines = 0
    with open(path, "rb") as file:
        for line in file:
            total += int.from_bytes(hashlib.blake2b(line, digest_size=16).digest())
            lines += 1
    return lines, total, line.decode().strip()


class Soak:
    def __init__(self, cluster, workers, engine, seed, budget):
        self.cluster, self.rng = cluster, random.Random(seed)
        cluster.key = cluster.folder / "key"
        create_key(str(cluster.key))
        broker = ("--checkpoint", "checkpoint", "--checkpoint-every", 0.1, "--timeout", TIMEOUT)
        self.starters = {
            "broker": lambda: cluster.broker(*broker, *budget),
            "sink": lambda: cluster.sink("--give-up", STALL),
        }
        for number in range(workers):
            # One that restarts as the run ends never meets the broker.
            self.starters[f"worker {number}"] = lambda: cluster.worker(
                "--engine", engine, "--give-up", 8
            )
        self.running = {role: start() for role, start in self.starters.items()}
        self.thaw_at = {}
        self.sent = Counter()
        self.orphans = []

    def run(self, signals, size):
        """Spread the signals over the first two thirds of an output of this size."""
        last_signal = time.monotonic()
        while self.running["broker"].poll() is None:
            now = time.monotonic()
            assert now < last_signal + STALL, "the run has stalled"
            self._thaw(now)
            written = self.cluster.output.stat().st_size if self.cluster.output.exists() else 0
            sent = self.sent.total()
            if sent < signals and written > 2 / 3 * size * sent / signals and self._strike(now):
                last_signal = now
            else:
                time.sleep(0.002)
        self._thaw(float("inf"))

    def _thaw(self, now):
        for role in [role for role, at in self.thaw_at.items() if at <= now]:
            del self.thaw_at[role]
            self.running[role].send_signal(signal.SIGCONT)
        for role, process in self.running.items():
            if role.startswith("worker") and process.poll() == 1 and now < float("inf"):
                assert "no broker" in process.log, process.log
                self.running[role] = self.starters[role]()

    def _strike(self, now):
        """Spare a process until it is connected, or the signal would test nothing."""
        victims = [
            role
            for role, process in self.running.items()
            if role not in self.thaw_at
            and ("the sink writes" in process.log or "connected to" in process.log)
        ]
        if not victims:
            return False
        role = self.rng.choice(victims)
        harm = self.rng.choice((signal.SIGKILL, signal.SIGSTOP))
        self.orphans += self.running[role].children()
        self.running[role].send_signal(harm)
        self.sent[harm.name, role.split()[0]] += 1
        if harm == signal.SIGKILL:
            self.running[role].wait()
            self.running[role] = self.starters[role]()
        else:
            self.thaw_at[role] = now + self.rng.choice((0.05, 0.3, 1.5)) * TIMEOUT
        return True

    def check_exits(self):
        for role, process in self.running.items():
            self.orphans += process.children()
            status = process.wait(STALL)
            missed_the_end = role.startswith("worker") and "no broker" in process.log
            assert status == 0 or missed_the_end, f"{role}: {process.log}"
        for process in self.cluster.processes:
            assert "Traceback" not in process.log, process.log
        eventually(lambda: all(map(is_gone, self.orphans)), patience=10)


def soak(
    folder, source, signals, workers=2, engine="auto", seed=0, budget=("--lease-seconds", 0.01)
):
    with Cluster(folder, source) as cluster:
        calm = cluster.folder / "calm.ext"
        assert zlrs(cluster.input, calm).returncode == 0
        storm = Soak(cluster, workers, engine, seed, budget)
        storm.run(signals, calm.stat().st_size)
        storm.check_exits()
    assert storm.sent.total() == signals, f"the run ended after {storm.sent.total()} signals"
    answer = digest(cluster.output)
    assert answer == digest(calm), "the answer differs from that of an undisturbed run"
    return storm.sent, answer[-1]


def main():
    parser = argparse.ArgumentParser("soak", description=__doc__)
    parser.add_argument("input", nargs="?", type=Path, help="default: a permutahedron, 10! rows")
    parser.add_argument("--signals", type=int, default=100)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--engine", default="auto")
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="a new one for output and logs")
    values = parser.parse_args()
    source = values.input.read_text() if values.input else permutahedron(10)
    print(f"seed {values.seed}", flush=True)
    if values.keep:
        values.keep.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(values.keep or scratch).resolve()
        sent, totals = soak(
            folder, source, values.signals, values.workers, values.engine, values.seed
        )
    for (name, role), count in sorted(sent.items()):
        print(f"{count:4} {name} to a {role}")
    print(f"{totals}\nThe output matches an undisturbed run's, and no process is left.")


if __name__ == "__main__":
    sys.exit(main())
