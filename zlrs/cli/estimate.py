"""--estimate: what a run would find and how long it would take, from a few seconds of sampling."""

import math
import random
import time
import zlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

from zlrs.formats.quantities import count, period, volume
from zlrs.formats.text import printable
from zlrs.methods.choice.trial import Trial
from zlrs.methods.double_description.cone import NAME
from zlrs.plan.table import open_engine
from zlrs.work.evidence import Amounts, Evidence, Sighting
from zlrs.work.jobs import Budget, Engine, EngineChoice, Job
from zlrs.work.plan import Plan

_SEARCH_SECONDS, _PROBE_SECONDS, _SLICES = 0.6, 2.5, 30
_NO_RIVAL_SECONDS = 0.05
_COUNTED = "It is small enough to count, so these are not estimates."
_GOOD_ENOUGH = 0.05  # the relative error at which probing stops


class _Figures(NamedTuple):
    """Bases, rows, bytes and seconds, each as one value or as a range."""

    rows: Sequence[Sequence[float]]
    remark: str = ""
    is_bound: bool = False  # whether they are only lower bounds

    @property
    def seconds(self) -> float:
        return math.inf if self.is_bound else self.rows[3][len(self.rows[3]) // 2]


def estimate(
    plan: Plan,
    rival: Callable[[], Trial | None] | None,
    forced: bool,
    workers: int,
    choice: EngineChoice,
    seed: str | None,
) -> int:
    """`plan` is that of reverse search. `rival` tries a double description, if there may be one."""
    print(f"{printable(plan.name)}: {plan.summary}")
    if plan.course:
        print(f"The time of a {plan.method} cannot be known beforehand.")
        return 0
    search = None if forced and rival else _of_search(plan, choice, seed)
    trial = rival() if rival and (search is None or search.seconds > _NO_RIVAL_SECONDS) else None
    if search is None or (trial and trial.seconds + trial.seconds_left < search.seconds):
        _print_trial(plan, workers, trial, search)
        return 0
    if plan.method:
        print(f"{'method':<18}{plan.method}")
    if search.remark:
        print(search.remark)
    _print_table(plan, workers, search.rows)
    return 0


def _of_search(plan: Plan, choice: EngineChoice, seed: str | None) -> _Figures:
    rng = random.Random(None if seed is None else zlib.crc32(str(seed).encode()))
    done = Amounts(plan.start.bases, plan.start.rows, len(plan.head))
    jobs, seconds, depth = list(plan.jobs), 0.0, 0
    if jobs:
        engine = open_engine(plan.task, choice)
        done, seconds, depth = _search_a_little(engine, jobs, done, rng)
    if not jobs:
        return _Figures([[x] for x in (*done, seconds)], _COUNTED)
    evidence = _probe(engine, jobs, done, depth, rng)
    if evidence is None or not evidence.is_telling:
        remark = (
            "Too little is known: the probes were too few for this tree. These are lower bounds."
        )
        return _Figures([[x] for x in (*done, seconds)], remark, is_bound=True)
    ranges = [[so_far + x for x in left] for so_far, left in zip(done, evidence.ranges())]
    ranges.append([bases * seconds / done.bases for bases in ranges[0]])
    limited = "These are for the whole search, without maxoutput and maxcobases."
    return _Figures(ranges, limited if plan.max_rows or plan.max_bases else "")


def _print_trial(plan: Plan, workers: int, trial: Trial | None, search: _Figures | None) -> None:
    print(f"{'method':<18}{NAME}")
    if trial is None:
        print("It reaches the memory cap, so the run would fail.")
    elif trial.counts:
        print(_COUNTED)
        rows = trial.counts.rows
        _print_table(
            plan, workers, [[rows], [rows], [len(plan.head) + trial.size], [trial.seconds]]
        )
    else:
        _, inserted, to_insert, cone, memory = trial.headway
        print(f"{'after ' + period(trial.seconds):<18}{inserted:,} of {to_insert:,} rows inserted")
        print(f"{'cone':<18}{cone:,} rays in {volume(memory)}")
        print("The time that a double description has left cannot be known.")
        if search:
            print("Should it fall behind, reverse search takes over:")
            if search.remark:
                print(search.remark)
            _print_table(plan, workers, search.rows)


def _search_a_little(
    engine: Engine, jobs: list[Job], done: Amounts, rng: random.Random
) -> tuple[Amounts, float, int]:
    """Time the real search at random places, leaving in `jobs` what it did not reach."""
    started, depth = time.monotonic(), 0
    while jobs and time.monotonic() - started < _SEARCH_SECONDS:
        rng.shuffle(jobs)
        text, jobs[:], counts, *_ = engine.run(jobs, Budget(seconds=_SEARCH_SECONDS / _SLICES))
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
