"""--estimate: what a run would find and how long it would take, from a few seconds of sampling."""

import random
import time
import zlib
from collections.abc import Callable, Sequence

from zlrs.formats.quantities import count, period, volume
from zlrs.formats.text import printable
from zlrs.plan.table import open_engine
from zlrs.work.evidence import Amounts, Evidence, Sighting
from zlrs.work.jobs import Budget, Engine, EngineChoice, Job
from zlrs.work.plan import Plan

_SEARCH_SECONDS, _PROBE_SECONDS, _SLICES = 0.6, 2.5, 30
_GOOD_ENOUGH = 0.05  # the relative error at which probing stops


def estimate(plan: Plan, workers: int, choice: EngineChoice, seed: str | None) -> int:
    rng = random.Random(None if seed is None else zlib.crc32(str(seed).encode()))
    done = Amounts(plan.start.bases, plan.start.rows, len(plan.head))
    jobs, seconds, depth = list(plan.jobs), 0.0, 0
    if jobs:
        engine = open_engine(plan.task, choice)
        done, seconds, depth = _search_a_little(engine, jobs, done, rng)
    print(f"{printable(plan.name)}: {plan.summary}")
    if not jobs:
        print("It is small enough to count, so these are not estimates.")
        _print_table(plan, workers, [[x] for x in (*done, seconds)])
        return 0
    evidence = _probe(engine, jobs, done, depth, rng)
    if evidence is None or not evidence.is_telling:
        print("Too little is known: the probes were too few for this tree. These are lower bounds.")
        _print_table(plan, workers, [[x] for x in (*done, seconds)])
        return 0
    ranges = [[so_far + x for x in left] for so_far, left in zip(done, evidence.ranges())]
    ranges.append([bases * seconds / done.bases for bases in ranges[0]])
    if plan.max_rows or plan.max_bases:
        print("These are for the whole search, without maxoutput and maxcobases.")
    _print_table(plan, workers, ranges)
    return 0


def _search_a_little(
    engine: Engine, jobs: list[Job], done: Amounts, rng: random.Random
) -> tuple[Amounts, float, int]:
    """Time the real search at random places, leaving in `jobs` what it did not reach."""
    started, depth = time.monotonic(), 0
    while jobs and time.monotonic() - started < _SEARCH_SECONDS:
        rng.shuffle(jobs)
        text, jobs[:], counts, _ = engine.run(jobs, Budget(seconds=_SEARCH_SECONDS / _SLICES))
        done = Amounts(done.bases + counts.bases, done.rows + counts.rows, done.size + len(text))
        depth = max(depth, counts.depth)
    return done, time.monotonic() - started, depth


def _probe(
    engine: Engine, jobs: list[Job], done: Amounts, depth: int, rng: random.Random
) -> Evidence | None:
    sightings, evidence, nodes = [], None, 100
    deadline = time.monotonic() + _PROBE_SECONDS
    while (started := time.monotonic()) < deadline:
        guess = engine.probe(jobs, [1.0] * len(jobs), nodes, rng.getrandbits(32))
        rate = max(guess.visited, 1) / (time.monotonic() - started)
        nodes = int(min(8 * nodes, rate * _PROBE_SECONDS / 5)) + 1
        sightings.append(Sighting(done, guess))
        evidence = Evidence.of(sightings, done, depth)
        if evidence and evidence.error < _GOOD_ENOUGH:
            break
    return evidence


def _print_table(plan: Plan, workers: int, rows: Sequence[Sequence[float]]) -> None:
    bases, found, size, seconds = rows
    shown_count = count if len(bases) > 1 else "{:,.0f}".format
    table: list[tuple[str, Sequence[float], Callable[[float], str]]] = [
        ("bases", bases, shown_count),
        (plan.noun, found, shown_count),
        ("output", size, volume),
        (f"time with -j {workers}", [x / workers for x in seconds], period),
    ]
    for label, values, shown in table:
        low, likely, high = map(shown, values) if len(values) > 1 else [shown(values[0])] * 3
        print(f"{label:<18}{likely}" + (f"  ({low} to {high})" if len(values) > 1 else ""))
