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
        self.cores = self.busy = self.teams = self.busy_teams = 0  # as the roster counts them
        self.bases = self.bases_at_pulse = 0
        self.rate = 0.0


class Roster:
    """A lease goes to a team of one host's cores. Except in a large cluster, that is one core."""

    def __init__(self) -> None:
        self.hosts: dict[Peer, Host] = {}
        self.team_size, self.stage = 1, 0
        self.cores = self.busy = self.teams = self.busy_teams = 0
        self.idle: OrderedDict[Host, None] = OrderedDict()  # those with a team that has no lease
        self.spare: OrderedDict[Host, None] = OrderedDict()  # those with room to queue a lease

    def refile(self, host: Host) -> None:
        """Call this after any change to a host. It goes to the back of the queues."""
        usable = host.welcomed > -math.inf and not host.benched
        cores = min(host.beat.cores, MAX_CORES) if usable else 0
        held, teams = len(host.leases), math.ceil(cores / self.team_size)
        busy, busy_teams = min(held * self.team_size, cores), min(held, teams)
        self.cores += cores - host.cores
        self.busy += busy - host.busy
        self.teams += teams - host.teams
        self.busy_teams += busy_teams - host.busy_teams
        host.cores, host.busy, host.teams, host.busy_teams = cores, busy, teams, busy_teams
        self.idle.pop(host, None)
        self.spare.pop(host, None)
        if host.beat.stage != self.stage:
            return  # it is fetching what the stage needs, or sits it out
        if held < teams:
            self.idle[host] = None
        elif held < 2 * teams:
            self.spare[host] = None

    def regroup(self, team_size: int) -> None:
        if team_size != self.team_size:
            self.team_size = team_size
            for host in self.hosts.values():
                self.refile(host)

    def bench(self, host: Host) -> None:
        host.benched = True
        self.refile(host)

    def remove(self, host: Host) -> None:
        self.bench(host)
        del self.hosts[host.peer]
