"""The workers, and which of them want a lease."""

import math
from collections import OrderedDict

from zlrs.protocol.machine import Peer
from zlrs.protocol.messages import WorkerBeat

MAX_CORES = 4096  # of one worker


class Host:
    def __init__(self, peer: Peer, beat: WorkerBeat) -> None:
        self.peer, self.beat = peer, beat
        self.name = beat.name[:80]
        self.leases: set[int] = set()
        self.welcomed = -math.inf  # when it was last told of this epoch
        self.benched = False  # it gets no lease until its next beat
        self.silence = 0.0
        self.cores = self.busy = 0  # as the roster counts them
        self.bases = self.bases_at_pulse = 0
        self.rate = 0.0


class Roster:
    def __init__(self) -> None:
        self.hosts: dict[Peer, Host] = {}
        self.cores = self.busy = 0
        self.idle: OrderedDict[Host, None] = OrderedDict()  # those with a core that has no lease
        self.spare: OrderedDict[Host, None] = OrderedDict()  # those with room to queue a lease

    def refile(self, host: Host) -> None:
        """Call this after any change to a host. It goes to the back of the queues."""
        usable = host.welcomed > -math.inf and not host.benched
        cores = min(host.beat.cores, MAX_CORES) if usable else 0
        held = len(host.leases)
        busy = min(held, cores)
        self.cores += cores - host.cores
        self.busy += busy - host.busy
        host.cores, host.busy = cores, busy
        self.idle.pop(host, None)
        self.spare.pop(host, None)
        if held < cores:
            self.idle[host] = None
        elif held < 2 * cores:
            self.spare[host] = None

    def bench(self, host: Host) -> None:
        host.benched = True
        self.refile(host)

    def remove(self, host: Host) -> None:
        self.bench(host)
        del self.hosts[host.peer]
