import random

import pytest

from zlrs.protocol.messages import Lease, Result, Returned, Welcome
from zlrs.work.jobs import Budget, Counts
from zlrs.worker.depot import Depot
from zlrs.worker.orders import Interrupt, Report, Start

SIZE = 8
RUN = Welcome(1, "", SIZE, False, True, b"task")


def job(number):
    """Node `number` of a binary heap, after its depth."""
    return number.bit_length().to_bytes(4, "little") + number.to_bytes(4, "little")


def numbers(jobs):
    return [int.from_bytes(jobs[at + 4 : at + SIZE], "little") for at in range(0, len(jobs), SIZE)]


def lease(*roots, team=4, seconds=1.0, size=0):
    return Lease(1, 7, Budget(seconds=seconds, size=size), team, b"".join(map(job, roots)))


class Host:
    """Cores that search a heap of `nodes` nodes, and print each."""

    def __init__(self, cores=4, nodes=1000):
        self.nodes, self.running, self.interrupted = nodes, {}, set()
        self.depot = Depot(cores, self.act)

    def act(self, action):
        if isinstance(action, Start):
            self.running[action.attempt] = action.work
        elif isinstance(action, Interrupt):
            self.interrupted.add(action.attempt)

    def search(self, piece, most, now=0.0):
        work = self.running.pop(piece)
        stack, seen = numbers(work.jobs), []
        while stack and len(seen) < most:
            seen.append(node := stack.pop())
            stack += [child for child in (2 * node, 2 * node + 1) if child <= self.nodes]
        text, left = b"".join(b"%d\n" % node for node in seen), b"".join(map(job, stack))
        counts = Counts(len(seen)).packed()
        result = Result(1, work.lease, counts, len(text), len(text), 0.0, 1, [len(seen)], left)
        return self.depot.finish(Report(piece, result, text), now)

    def hand_back(self, piece, failure=""):
        work = self.running.pop(piece)
        return self.depot.finish(Report(piece, Returned(1, work.lease, failure)), 0.0)

    def subtree(self, node):
        if node > self.nodes:
            return []
        return [node, *self.subtree(2 * node), *self.subtree(2 * node + 1)]


def test_a_lease_for_one_core_passes_straight_through():
    host, work = Host(), lease(2, 3, team=1)
    attempt = host.depot.start(RUN, work, 0.0)
    assert host.running == {attempt: work}
    host.depot.interrupt(attempt)
    assert host.interrupted == {attempt}
    assert host.search(attempt, 5).attempt == attempt


def test_one_job_spreads_over_all_the_cores():
    host = Host(cores=8, nodes=10**6)
    host.depot.start(RUN, lease(1, team=8), 0.0)
    for _ in range(6):
        assert host.search(min(host.running), 20) is None
    assert len(host.running) == 8


@pytest.mark.parametrize("ending", ["done", "interrupted", "late", "full"])
@pytest.mark.parametrize("seed", range(25))
def test_each_node_is_either_reported_or_left_however_a_lease_ends(seed, ending):
    rng = random.Random(seed)
    host = Host(rng.choice([1, 2, 5, 16]), nodes=5000)
    attempt = host.depot.start(RUN, lease(2, 6, 7, size=100 if ending == "full" else 0), 0.0)
    report, steps, last = None, 0, rng.randrange(1, 20)
    while report is None:
        piece = rng.choice(list(host.running))
        if piece in host.interrupted and steps and rng.random() < 0.3:
            report = host.hand_back(piece)
        else:
            now = 2.0 if ending == "late" and steps >= last else 0.0
            report = host.search(piece, rng.randrange(1, 40), now)
        steps += 1
        if ending == "interrupted" and steps == last:
            host.depot.interrupt(attempt)
    result, printed = report.message, list(map(int, report.text.split()))
    left = [node for root in numbers(result.unfinished) for node in host.subtree(root)]
    assert report.attempt == attempt and not host.running
    assert sorted(printed + left) == [2, *range(4, 5001)]
    assert bool(left) == (ending != "done")
    assert Counts.unpacked(result.counts).bases == sum(result.job_sizes) == len(printed)
    assert result.size == result.stored == len(report.text)


def test_a_failure_in_one_piece_returns_the_whole_lease_with_no_rows():
    host = Host(cores=3)
    attempt = host.depot.start(RUN, lease(500, 501, 2), 0.0)
    first, second, third = host.running
    assert host.search(first, 10) is host.hand_back(second, "MemoryError") is None
    assert third in host.interrupted
    reports = [host.search(piece, 1) for piece in list(host.running)]
    assert reports[-1] == Report(attempt, Returned(1, 7, "MemoryError"))
