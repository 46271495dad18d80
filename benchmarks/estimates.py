"""How good the live estimate is a quarter of the way through real runs, and what it costs."""

import argparse
import os
import statistics
import threading
import time
from typing import NamedTuple

from zlrs.broker.settings import Settings
from zlrs.formats.reader import load
from zlrs.local import LocalRun
from zlrs.plan.flags import REVERSE_SEARCH
from zlrs.plan.prepare import prepare
from zlrs.protocol.status import Range
from zlrs.work.plan import Plan

_SHORT_RUN = 10  # seconds


class Trial(NamedTuple):
    estimate: Range | None
    probing: float  # the share of the workers' time, up to the end of the trial


def trial(plan: Plan, workers: int, seed: int, quarter: float, whole: bool) -> Trial:
    run = LocalRun(plan, workers, os.devnull, settings=Settings(forecast=True, seed=seed))
    broker, seen = run._broker, []

    def look(now: float) -> None:
        estimate = broker.status(now).estimate
        seen.append(estimate.bases if estimate else None)
        if not whole:
            run.cancel()

    timer = threading.Timer(quarter, run._posted.put, [look])
    timer.start()
    run.run()
    timer.cancel()
    return Trial(seen[0] if seen else None, broker.forecast.spent / broker.forecast.worked)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="+")
    parser.add_argument("-j", type=int, default=1)
    parser.add_argument("--runs", type=int, default=10)
    values = parser.parse_args()
    for path in values.inputs:
        plan = prepare(load(path), path, {}, print, "", method=REVERSE_SEARCH)
        started, run = time.monotonic(), LocalRun(plan, values.j, os.devnull)
        run.run()
        seconds, bases = time.monotonic() - started, run.totals.bases
        # Only a run that goes on to the end shows what the probes cost in all.
        whole = values.runs if seconds < _SHORT_RUN else 1
        trials = [
            trial(plan, values.j, seed, seconds / 4, seed < whole) for seed in range(values.runs)
        ]
        costs = [cost for _, cost in trials[:whole]]
        ranges = [estimate for estimate, _ in trials if estimate]
        ratios = sorted(found.likely / bases for found in ranges) or [float("nan")]
        print(
            f"{os.path.basename(path)}: {bases:,} bases in {seconds:.1f} s;"
            f" within a factor of 2 in {sum(0.5 <= x <= 2 for x in ratios)} of {values.runs},"
            f" in the range shown in {sum(r.low <= bases <= r.high for r in ranges)},"
            f" none shown in {values.runs - len(ranges)}; estimate over truth"
            f" {ratios[0]:.2f} / {statistics.median(ratios):.2f} / {ratios[-1]:.2f};"
            f" probes took {statistics.mean(costs):.1%}, and at most {max(costs):.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
