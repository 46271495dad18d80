"""Where an estimate of the work that is left plugs into the broker."""

from zlrs.broker.ledger import Ledger
from zlrs.protocol.messages import Probe, Probed
from zlrs.protocol.status import Estimate


class Forecast:
    """Asks for no probes and knows nothing. The broker makes one for each epoch.

    The ledger shows the stack, the jobs of open leases and the totals. It must not be changed.
    """

    def __init__(self, ledger: Ledger, seed: int) -> None:
        self._ledger = ledger

    def probes(self, cores: int, now: float) -> list[Probe]:
        """Called at each tick of a running broker, which fills in the epoch and picks the hosts.

        A probe or its answer may be lost.
        """
        return []

    def absorb(self, answer: Probed, now: float) -> None:
        """The answer may be late, repeated, or to a probe that was never asked for."""

    def estimate(self, bases_rate: float, now: float) -> Estimate | None:
        return None
