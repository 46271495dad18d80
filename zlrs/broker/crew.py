"""The broker's dealings with its workers: who is there, and what they report."""

import math

from zlrs.broker.roster import MAX_CORES, Host, Roster
from zlrs.broker.scheduler import Scheduler
from zlrs.protocol.machine import Machine, Peer
from zlrs.protocol.messages import Pulse, Welcome, WorkerBeat

_WELCOME_BEATS = 3  # a Welcome can be large, so give it time to arrive
_BENCH_BEATS = 3
_RATE_WEIGHT = 0.3


class Crew:
    def __init__(self, broker: Machine, timeout: float, interval: float) -> None:
        self._broker, self._timeout, self._interval = broker, timeout, interval
        self.roster = Roster()
        self._welcome: Welcome | None = None
        self.most_memory = 0  # of any worker so far: one that has left may come back

    def begin_epoch(self, scheduler: Scheduler) -> None:
        """Forget all leases. Nobody works until `welcome`."""
        self._scheduler, self._welcome = scheduler, None
        for host in self.roster.hosts.values():
            host.leases.clear()
            host.welcomed, host.beat = -math.inf, host.beat._replace(stage=0)
            self.roster.refile(host)

    def welcome(self, welcome: Welcome, now: float) -> None:
        self._welcome, self.roster.stage = welcome, welcome.stage
        for host in self.roster.hosts.values():
            self._greet(host, now)

    @property
    def cores(self) -> int:
        """All that have joined, whether or not they have been given work."""
        hosts = self.roster.hosts.values()
        return sum(min(host.beat.cores, MAX_CORES) for host in hosts if not host.benched)

    def beat(self, peer: Peer, beat: WorkerBeat, now: float) -> None:
        host = self.roster.hosts.get(peer)
        if host is None:
            host = self.roster.hosts[peer] = Host(peer, beat)
            cores = "1 core" if beat.cores == 1 else f"{beat.cores} cores"
            self._broker.log(f"{host.name} joined with {cores} ({beat.engine[:40]})")
            self._pulse(host)
        if beat.sink_lost and not host.beat.sink_lost:
            self._broker.log(f"{host.name} cannot reach the sink, and takes no work until it can")
        host.beat, host.benched, host.silence = beat, False, 0.0
        self.most_memory = max(self.most_memory, beat.memory)
        joined = beat.epoch == self._scheduler.epoch and host.welcomed > -math.inf
        if joined:
            self._scheduler.reconcile(host, beat)
        elif beat.stage:
            host.beat = beat._replace(stage=0)  # that was a stage of another epoch
        behind = not joined or beat.stage != self.roster.stage
        if behind and now - host.welcomed > _WELCOME_BEATS * self._interval:
            self._greet(host, now)
        self.roster.refile(host)

    def pulse(self, now: float, elapsed: float) -> None:
        """Silence is counted in pulses, so that the broker's own freeze loses no worker."""
        for host in list(self.roster.hosts.values()):
            if host.silence >= self._timeout:
                self.lose(host, f"was silent for {self._timeout:g} s", died_at=now)
                continue
            if host.silence >= _BENCH_BEATS * self._interval:
                self.roster.bench(host)
            host.silence += self._interval
            rate = (host.bases - host.bases_at_pulse) / max(elapsed, self._interval)
            host.rate += (rate - host.rate) * (_RATE_WEIGHT if host.rate else 1.0)
            host.bases_at_pulse = host.bases
            self._pulse(host)

    def lose(self, host: Host, how: str, died_at: float | None = None) -> None:
        held = len(host.leases)
        deaths = self._scheduler.reclaim(host, died_at)
        self.roster.remove(host)
        self._broker.log(f"{host.name} {how}" + ("; its jobs go to others" if held else ""))
        if deaths > 1:
            self._broker.log(f"the same jobs have now been on {deaths} workers that died")

    def _greet(self, host: Host, now: float) -> None:
        if self._welcome:
            host.welcomed = now
            self.roster.refile(host)
            self._broker.send(host.peer, self._welcome)

    def _pulse(self, host: Host) -> None:
        scheduler = self._scheduler
        self._broker.send(host.peer, Pulse(scheduler.epoch, scheduler.last_lease, self._timeout))
