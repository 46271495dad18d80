"""zlrs-sink: writes the one output of a run."""

import sys
from collections.abc import Sequence

from zlrs.cli import options
from zlrs.cli.command import Command, Values
from zlrs.cli.daemon import open_network, serve
from zlrs.cli.display import LogLines
from zlrs.protocol.address import Address
from zlrs.protocol.network import Network
from zlrs.protocol.orders import Open
from zlrs.sink.machine import Sink
from zlrs.sink.output import Output, output_target
from zlrs.sink.service import SinkService

_NAME = "zlrs-sink"


def main(arguments: Sequence[str] | None = None) -> int:
    command = Command(
        _NAME,
        "[OUTPUT] [options]",
        "Collect the rows of a zlrs-broker's run from its workers, and write them out.",
        [
            *(options.BROKER, options.SINK_LISTEN, options.ADVERTISE),
            *(options.KEY, options.INSECURE, options.GIVE_UP, options.TEMP),
        ],
    )
    command.add_file(options.OUTPUT, configurable=True)
    return command.run(_run, arguments)


def _run(values: Values) -> int:
    display = LogLines(_NAME)
    output = Output(output_target(values.output), values.temp)
    sink = Sink(values.broker, output.name, output.compressed, values.give_up)
    with open_network(values, display) as network:
        service = _ListeningSink(sink, output, network, values.listen, values.advertise)
        return serve(service, network, display)


class _ListeningSink(SinkService):
    """Unless told where, it listens only once it knows how reachable the broker is."""

    def __init__(
        self,
        sink: Sink,
        output: Output,
        network: Network,
        listen: Address | None,
        advertise: Address | None,
    ) -> None:
        super().__init__(sink, output, network.post)
        self._network = network
        self._advertise = advertise or Address("", 0)
        self._bound = network.listen(listen) if listen else None

    def perform(self, action: object) -> None:
        if isinstance(action, Open):
            self._publish(action.public)
        super().perform(action)

    def _publish(self, public: bool) -> None:
        broker, advertise = self._network.broker_address, self._advertise
        source = broker.source()
        if self._bound is None:
            elsewhere = advertise.host not in ("", "localhost") and not advertise.is_loopback
            host = "*" if public or elsewhere else source.host
            self._bound = self._network.listen(Address(host, advertise.port))
        bound = self._bound
        host = source.host if bound.is_wildcard else bound.host
        if host == broker.host or (bound.is_wildcard and source.is_loopback):
            host = ""  # each worker knows best how to reach the broker's host
        address = str(Address(advertise.host or host, advertise.port or bound.port))
        if address != self.machine.address:
            self.machine.address = address
            self.machine.log(f"listening on {bound}")


if __name__ == "__main__":
    sys.exit(main())
