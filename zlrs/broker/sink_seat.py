"""Who the run's sink is. A newcomer takes the seat only when its holder is gone."""

from typing import NamedTuple

from zlrs.broker.run import Run
from zlrs.protocol.machine import Peer
from zlrs.protocol.messages import Pulse, SinkBeat
from zlrs.protocol.orders import Drop


class _Rival(NamedTuple):
    peer: Peer
    beat: SinkBeat
    waited: float


class SinkSeat:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._rival: _Rival | None = None

    def beat(self, peer: Peer, beat: SinkBeat) -> None:
        run, sink = self._run, self._run.sink
        if run.is_concluding:
            return
        if sink and peer != sink.peer and not sink.lost:
            waited = self._rival.waited if self._rival and self._rival.peer == peer else 0.0
            self._rival = _Rival(peer, beat, waited)
            self._pulse(sink.peer)  # this finds out at once if its connection is gone
        elif sink and peer == sink.peer and (beat.epoch == run.epoch or beat.ticket <= sink.ticket):
            if sink.lost:
                run.log("the sink is back")
            sink.silence, sink.lost = 0.0, False
            if beat.epoch == run.epoch:
                sink.acknowledge(beat)
                for lease in beat.stale:
                    if lease not in run.scheduler.leases:
                        sink.order(Drop(run.epoch, sink.next_order, lease))
                if beat.leaving:
                    run.wind_down(None)
                run.take_mark(beat)
        elif run.stopping:
            run.part_with_sink()
        elif not beat.leaving:
            if self._rival and self._rival.peer == peer:
                self._rival = None
            self._pulse(peer)
            run.adopt_sink(peer, beat)

    def pulse(self) -> None:
        run, sink = self._run, self._run.sink
        if sink:
            sink.resend_if_stuck()
            self._pulse(sink.peer)
            sink.silence += run.interval
        if sink is None or sink.silence > run.settings.timeout:
            self._vacate()
        elif rival := self._rival:
            # By now a dead holder would have been found out.
            if rival.waited > 2 * run.settings.timeout and sink.silence <= run.interval:
                self._rival = None
                run.refuse(rival.peer, "this run has a sink already", run.now)
            else:
                self._rival = rival._replace(waited=rival.waited + run.interval)
                self._pulse(rival.peer)

    def unreachable(self, peer: Peer) -> None:
        if self._run.sink and peer == self._run.sink.peer:
            self._vacate()
        elif self._rival and peer == self._rival.peer:
            self._rival = None

    def _vacate(self) -> None:
        run = self._run
        if run.sink and not run.sink.lost:
            run.sink.lost = True
            run.log("lost the sink; waiting for it, or for another")
        if run.stopping and not run.is_concluding:
            run.part_with_sink()
        elif rival := self._rival:
            self._rival = None
            self.beat(rival.peer, rival.beat)

    def _pulse(self, peer: Peer) -> None:
        self._run.send(peer, Pulse(self._run.epoch, 0, self._run.settings.timeout))
