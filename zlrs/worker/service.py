"""Runs a worker's leases on this host's cores."""

from zlrs.protocol.machine import Post, Service
from zlrs.protocol.messages import Probe
from zlrs.work.methods import OpenEngine
from zlrs.worker.cores import Cores
from zlrs.worker.host import measure_usage
from zlrs.worker.machine import Worker
from zlrs.worker.orders import Interrupt, Report, Start


class WorkerService(Service):
    machine: Worker

    def __init__(
        self,
        machine: Worker,
        open_engine: OpenEngine,
        post: Post,
        gil_patience: float,
        measured: bool,
    ) -> None:
        self.machine, self._post, self._measured = machine, post, measured
        self._cores = Cores(machine.cores, open_engine, gil_patience, self._report)
        # A probe would wait seconds behind the leases, for milliseconds of work.
        self._prober = Cores(1, open_engine, gil_patience, self._report)
        self._ticked = False

    def _report(self, report: Report) -> None:
        self._post(lambda now: self.machine.report(report, now))

    def perform(self, action: object) -> None:
        if isinstance(action, Start):
            (self._prober if isinstance(action.work, Probe) else self._cores).start(action)
        elif isinstance(action, Interrupt):
            self._cores.interrupt(action.attempt)
            self._prober.interrupt(action.attempt)

    def tick(self, now: float) -> None:
        if self._measured and self._ticked:  # a short run need not import psutil
            self.machine.usage = measure_usage(self._cores.children())
        self._ticked = True
        super().tick(now)

    def close(self) -> None:
        self._cores.close()
        self._prober.close()
