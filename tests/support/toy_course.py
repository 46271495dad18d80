"""A run of many stages over a forest, with a replica and findings that can be accounted for."""

import random

import msgpack

from tests.support.toy_tree import JOB_SIZE, ToyTree, job, nodes_of
from zlrs.plan.table import Table
from zlrs.work.stages import Headway, Stage

MEMORY = 1000  # of a replica, beside its nodes


class ToyForest(ToyTree):
    """Each tree takes a stage or more, and each node is a finding. It is its own `Methods`."""

    def __init__(self, size, seed=0, trees=6, **plan_fields):
        super().__init__(size, seed, task=b"", jobs=[], course=b"toy", **plan_fields)
        self.seed = seed
        self.roots = [0, *random.Random(seed).sample(range(1, size // 3), trees - 1)]
        self.children = [[x for x in nodes if x not in self.roots] for nodes in self.children]

    def run(self, lease, nodes):
        result, text = super().run(lease, nodes)
        visited = msgpack.unpackb(result.counts)[-1]
        return result._replace(findings=b"".join(map(job, visited))), text

    def put_off(self, cut):
        course = ToyCourse(self, cut.staging.saved if cut.staging else [])
        found = course.folded + b"".join(cut.staging.findings if cut.staging else [])
        assert sorted(nodes_of(found)) == sorted(cut.progress.totals.marks), "a finding is amiss"
        return b"".join(jobs for _, jobs in course.agenda)

    def open_course(self, course, saved):
        return ToyCourse(self, saved)

    def tail(self, plan, totals):
        return Table().tail(plan, totals)


class ToyCourse:
    """The replica is the findings up to its version. A stage's task is the replica it needs."""

    replica = None

    def __init__(self, forest, saved):
        self._forest = forest
        self.agenda = [[tree, job(root)] for tree, root in enumerate(forest.roots)]
        self.folded, self._steps, self._tree = b"", 0, None
        self._version, self._shared, self._shared_for = 0, b"", None
        if saved:
            self.agenda, self._steps, self._tree, *rest = msgpack.unpackb(saved[0])
            self._version, self._shared, self._shared_for = rest
            self.folded = saved[1]

    @property
    def headway(self):
        return Headway("toy")

    def advance(self, ended, means):
        self._steps += 1
        rng = random.Random(1000 * self._forest.seed + self._steps)
        self.folded += b"".join(ended.findings)
        assert sorted(nodes_of(self.folded)) == sorted(ended.totals.marks), "a finding is amiss"
        if ended.jobs:
            self.agenda.insert(rng.choice((0, 0, 1)), [self._tree, ended.jobs])
        if not self.agenda:
            return None
        if rng.random() < 0.2:
            return Stage()
        self._tree, jobs = self.agenda.pop(0)
        seconds, most_findings = rng.choice(((0.0, 0), (0.0, 0), (0.1, 0), (0.0, 10 * JOB_SIZE)))
        stage = Stage(b"", JOB_SIZE, jobs, rng.random() < 0.5, seconds, most_findings)
        if self._tree % 4 == 0:
            return stage._replace(memory=rng.choice((0, MEMORY)))
        change = None
        if self._shared_for != self._tree:
            if self._version and rng.random() < 0.8:
                change = self.folded[len(self._shared) :]
            self._version += 1
            self._shared, self._shared_for = self.folded, self._tree
        task, memory = b"".join(self.whole()), MEMORY + len(self._shared)
        return stage._replace(task=task, version=self._version, change=change, memory=memory)

    def vet(self, findings):
        if len(findings) % JOB_SIZE:
            raise ValueError("not whole nodes")

    def saved(self):
        shared = [self._version, self._shared, self._shared_for]
        return [msgpack.packb([self.agenda, self._steps, self._tree, *shared]), self.folded]

    def whole(self):
        return [job(self._version), self._shared]

    def interrupt(self):
        pass


def changed(replica, change):
    return job(nodes_of(replica)[0] + 1) + replica[JOB_SIZE:] + change
