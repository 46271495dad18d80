"""The broker's state machine: it sorts what arrives, and keeps the time."""

import math
from typing import NamedTuple

from zlrs.broker.checkpoint import Checkpoint
from zlrs.broker.roster import Host
from zlrs.broker.run import Run
from zlrs.broker.settings import Settings
from zlrs.broker.snapshot import snapshot
from zlrs.protocol.machine import COMPLETE, FAILED, REFUSED, Ending, Peer
from zlrs.protocol.messages import (
    Answer,
    Ask,
    Bye,
    Drop,
    Goodbye,
    Message,
    Probed,
    Pulse,
    Refusal,
    Result,
    Returned,
    SinkBeat,
    SinkFailed,
    WorkerBeat,
    Write,
)
from zlrs.protocol.status import Sample, Status

_TICK = 0.25
_LINGER = 1.0  # for workers that were started with us, and come when a short run is over
_FAREWELL_SECONDS = 3.0
_FINISHED_SECONDS = 3.0  # how long a run that is already finished waits for a sink to check it


class JobSizes(NamedTuple):
    """Action: add these to the -freq file."""

    sizes: list[int]


class Broker(Run):
    def __init__(
        self, start: Checkpoint, settings: Settings, now: float, seed: int | None = None
    ) -> None:
        super().__init__(start, settings, now, seed)
        self.leases_committed = 0
        self._stop_at_bases = start.progress.totals.bases + settings.stop_bases
        self._last_pulse = now
        self._rival: tuple[Peer, SinkBeat, float] | None = None  # a second sink, and its wait
        self._want_checkpoint: dict[Peer, int] = {}  # each asker, and the first cut that will do
        self._want_stop: set[Peer] = set()
        self._to_dismiss: set[Peer] | None = None
        self._closed_at = math.inf

    def status(self, now: float) -> Status:
        self.now = now
        return snapshot(self, self.leases_committed)

    def receive(self, peer: Peer, message: Message, now: float) -> None:
        self.now = now
        host = self.crew.roster.hosts.get(peer)
        if isinstance(message, Ask):
            self._answer(peer, message)
        elif self.outcome:
            self._see_off(peer, message, self.outcome)
        elif isinstance(message, Result | Returned | Probed):
            if host and message.epoch == self.epoch:
                host.silence = 0.0
                self._take_report(host, message)
        elif isinstance(message, WorkerBeat):
            self.crew.beat(peer, message, now)
        elif isinstance(message, SinkBeat):
            self._hear_sink(peer, message)
        elif not isinstance(message, Goodbye | SinkFailed | Refusal):
            self.refuse(peer, f"a broker has no use for {type(message).__name__}", now)
        elif host:
            self.crew.lose(host, "left", died=False)
        elif self.sink and peer == self.sink.peer and not self.is_concluding:
            if isinstance(message, SinkFailed):
                self.sink_failed(*message)
            else:
                self.part_with_sink()

    def _take_report(self, host: Host, report: Result | Returned | Probed) -> None:
        if isinstance(report, Probed):
            self.forecast.absorb(report, self.now)
        elif isinstance(report, Returned):
            if report.failure:
                self.log(f"a lease failed on {host.name}: {report.failure}")
            self.scheduler.returned(host, report.lease, report.failure)
        else:
            self._commit(host, report)

    def _commit(self, host: Host, result: Result) -> None:
        """The one place where a lease's counts, unfinished jobs and rows take effect."""
        before = self.ledger.progress.totals
        try:
            if not self.scheduler.commit(host, result):
                return
        except ValueError as error:
            self.refuse(host.peer, f"an impossible result: {error}", self.now)
            return
        self.leases_committed += 1
        if result.stored:
            assert self.sink
            numbers = before.packed() if self.plan.numbered else b""
            order = self.sink.next_order
            self.sink.order(Write(self.epoch, order, result.lease, result.stored, numbers))
        if self.settings.freq:
            self.act(JobSizes(result.job_sizes))

    def _hear_sink(self, peer: Peer, beat: SinkBeat) -> None:
        sink = self.sink
        if self.is_concluding:
            return
        if sink and peer != sink.peer and not sink.lost:
            waited = self._rival[2] if self._rival and self._rival[0] == peer else 0.0
            self._rival = (peer, beat, waited)
            self._pulse_sink(sink.peer)  # this finds out at once if it is dead
        elif (
            not sink
            or peer != sink.peer
            or (beat.epoch != self.epoch and beat.ticket > sink.ticket)
        ):
            if self._stop:
                self.part_with_sink()
            elif not beat.leaving:
                self._pulse_sink(peer)
                self.adopt_sink(peer, beat)
        else:
            if sink.lost:
                self.log("the sink is back")
            sink.silence, sink.lost = 0.0, False
            if beat.epoch == self.epoch:
                sink.acknowledge(beat)
                for lease in beat.stale:
                    if lease not in self.scheduler.leases:
                        sink.order(Drop(self.epoch, sink.next_order, lease))
                if beat.leaving:
                    self.wind_down(None)
                self.take_mark(beat)

    def _pulse_sink(self, peer: Peer) -> None:
        self.send(peer, Pulse(self.epoch, 0, self.settings.timeout))

    def _lose_sink(self) -> None:
        if self.sink and not self.sink.lost:
            self.sink.lost = True
            self.log("lost the sink; waiting for it, or for another")
        if self._rival:
            (peer, beat, _), self._rival = self._rival, None
            self._hear_sink(peer, beat)
        elif self._stop and not self.is_concluding:
            self.part_with_sink()

    def unreachable(self, peer: Peer, now: float) -> None:
        if self.outcome:
            if self._to_dismiss:
                self._to_dismiss.discard(peer)
        elif host := self.crew.roster.hosts.get(peer):
            self.crew.lose(host, "lost its connection", died=True)
        elif self.sink and peer == self.sink.peer:
            self._lose_sink()
        elif self._rival and peer == self._rival[0]:
            self._rival = None

    def refuse(self, peer: Peer, reason: str, now: float) -> None:
        super().refuse(peer, reason, now)
        if host := self.crew.roster.hosts.get(peer):
            self.crew.lose(host, "was refused", died=False)

    def _answer(self, peer: Peer, ask: Ask) -> None:
        if ask.command == "status":
            self.send(peer, self.status(self.now))
        elif self.outcome:
            self.send(
                peer, Answer(COMPLETE if ask.command == "stop" else FAILED, self.outcome.reason)
            )
        elif ask.command == "stop":
            self._want_stop.add(peer)
            self.wind_down(self.early_ending("stopped on request"))
        elif ask.command == "checkpoint":
            if not self.settings.checkpoint:
                self.send(peer, Answer(FAILED, "the broker was started without --checkpoint"))
            elif self.sink is None or self.sink.lost:
                self.send(peer, Answer(FAILED, "the run is waiting for a sink"))
            else:
                self._want_checkpoint.setdefault(peer, self.cuts + 1)
        elif ask.command == "set":
            try:
                self.policy = self.scheduler.policy = self.policy.changed(ask.name, ask.value)
            except ValueError as error:
                self.send(peer, Answer(REFUSED, str(error)))
                return
            self.log(f"set {ask.name} to {ask.value}")
            self.send(peer, Answer(COMPLETE, " ".join(self.policy.described())))
        else:
            self.send(peer, Answer(REFUSED, "no such command"))

    def saved(self, serial: int, failure: str, now: float) -> None:
        super().saved(serial, failure, now)
        for peer, wanted in list(self._want_checkpoint.items()):
            if wanted <= serial and not failure:
                del self._want_checkpoint[peer]
                self.send(peer, Answer(COMPLETE, f"saved {self.settings.checkpoint}"))

    def settle(self, now: float) -> None:
        self.now = now
        settings = self.settings
        if self.outcome is None:
            bases_left = self._stop_at_bases - self.ledger.progress.totals.bases
            if self.scheduler.hopeless:
                self.wind_down(self.early_ending(self.scheduler.hopeless, FAILED))
            elif settings.stop_bases and bases_left <= 0:
                self.wind_down(self.early_ending(f"stopped after {settings.stop_bases:,} bases"))
            if self._want_checkpoint and max(self._want_checkpoint.values()) > self.cuts:
                self.cut_soon()
            self.advance()
            if self._is_leasing:
                share = max(1, bases_left // max(1, self.crew.roster.cores))
                self.scheduler.dispatch(now, share if settings.stop_bases else 0)
        if self.outcome:
            self._dismiss(self.outcome)

    @property
    def _is_leasing(self) -> bool:
        sink = self.sink
        return self.phase == "running" and sink is not None and not (sink.is_behind or sink.lost)

    def tick(self, now: float) -> None:
        self.now = now
        idle = self.phase == "waiting" or not self.crew.roster.hosts
        self.due = now + min(self.interval, 1.0 if idle and not self.outcome else _TICK)
        if self.outcome:
            for peer in self._to_dismiss or ():
                self.send(peer, Bye(*self.outcome))
            return
        self.journal.record(self.sample())
        if now - self._last_pulse >= 0.9 * self.interval:
            self._pulse()
        if self._is_leasing:
            self.scheduler.double_overdue(now)
            if self.settings.forecast:
                self._send_probes()
        if limit := self.settings.stop_seconds:
            if now >= self.began + limit:
                self.wind_down(self.early_ending(f"stopped after {limit:g} s"))
            else:
                self.due = min(self.due, self.began + limit)
        if self.cut.state == "finished" and not self.sink and now > self.began + _FINISHED_SECONDS:
            self.close(Ending(COMPLETE, "the run is complete"))

    def sample(self) -> Sample:
        totals, size, _, _ = self.ledger.progress
        busy, waiting = self.crew.roster.busy, self.scheduler.waiting
        return Sample(self.elapsed, busy, waiting, totals.bases, totals.rows, size)

    def _pulse(self) -> None:
        self.crew.pulse(self.now - self._last_pulse)
        self._last_pulse = self.now
        if sink := self.sink:
            sink.resend_if_stuck()
            self._pulse_sink(sink.peer)
            sink.silence += self.interval
            if sink.silence > self.settings.timeout:
                self._lose_sink()
        if self._rival:
            peer, beat, waited = self._rival
            self._rival = (peer, beat, waited + self.interval)
            self._pulse_sink(peer)
            if self.sink and peer == self.sink.peer:
                self._rival = None
            elif waited > self.settings.timeout + 2 * self.interval:
                self._rival = None
                self.refuse(peer, "this run has a sink already", self.now)

    def _send_probes(self) -> None:
        roster = self.crew.roster
        if probes := self.forecast.probes(roster.cores, self.now):
            hosts = [host for host in roster.hosts.values() if host.cores]
            for probe in probes if hosts else ():
                self.send(self._random.choice(hosts).peer, probe._replace(epoch=self.epoch))

    def _see_off(self, peer: Peer, message: Message, outcome: Ending) -> None:
        if isinstance(message, WorkerBeat | SinkBeat):
            self.send(peer, Bye(*outcome))
        elif isinstance(message, Goodbye) and self._to_dismiss:
            self._to_dismiss.discard(peer)

    def _dismiss(self, outcome: Ending) -> None:
        if self._to_dismiss is None:
            self._closed_at = self.now
            self._to_dismiss = set(self.crew.roster.hosts) | (
                {self.sink.peer} if self.sink else set()
            )
            for peer in sorted(self._to_dismiss):
                self.send(peer, Bye(*outcome))
            for peer in self._want_stop:
                self.send(peer, Answer(COMPLETE, outcome.reason))
            for peer in self._want_checkpoint:
                self.send(peer, Answer(FAILED, outcome.reason))
        waited = self.now - self._closed_at
        if not self.settings.networked or waited >= (
            _FAREWELL_SECONDS if self._to_dismiss else _LINGER
        ):
            self.ending = outcome
