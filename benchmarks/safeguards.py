"""What keys and checkpoints cost: the three daemons on one search, with them and without."""

import argparse
import resource
import statistics
import tempfile
from pathlib import Path

from tests.support.daemons import Cluster
from zlrs.protocol.keys import create_key


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cpu_seconds(source: str, guarded: bool) -> tuple[float, float]:
    """Return the CPU time of all processes, and that of the broker and the sink."""
    before = children_seconds()
    with tempfile.TemporaryDirectory() as folder, Cluster(folder, source) as cluster:
        options = ["--method", "reverse-search"]
        if guarded:
            cluster.key = cluster.folder / "key"
            create_key(str(cluster.key))
            options += ["--checkpoint", "checkpoint", "--checkpoint-every", "1"]
        broker, sink, worker = cluster.broker(*options), cluster.sink(), cluster.worker()
        spent = []
        for process in (broker, sink, worker):
            if process.wait():
                raise SystemExit(process.log)
            spent.append(children_seconds() - before)
    return spent[2], spent[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", type=Path)
    parser.add_argument("--pairs", type=int, default=5)
    values = parser.parse_args()
    source, ratios = values.input.read_text(), []
    for _ in range(values.pairs):
        bare, guarded = cpu_seconds(source, False), cpu_seconds(source, True)
        ratios.append(guarded[0] / bare[0])
        for name, (total, servers) in (("without", bare), ("with", guarded)):
            print(f"{name:7} {total:6.2f} s of CPU, {servers:.2f} s in broker and sink", flush=True)
    print(f"median cost: {statistics.median(ratios) - 1:+.1%}")


if __name__ == "__main__":
    main()
