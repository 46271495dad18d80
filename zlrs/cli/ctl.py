"""zlrs-ctl: looks at a run and steers it, and makes keys and plots."""

import contextlib
import json
import sys
from collections.abc import Sequence

from zlrs._errors import InputError
from zlrs.cli import options
from zlrs.cli.command import Command, Values
from zlrs.cli.display import duration, progress_text, say
from zlrs.formats.text import printable
from zlrs.protocol.client import Client
from zlrs.protocol.keys import create_key, load_key
from zlrs.protocol.machine import COMPLETE, FAILED
from zlrs.protocol.messages import Answer, Ask
from zlrs.protocol.status import Status

_OPERANDS = {
    "status": [],
    "checkpoint": [],
    "stop": [],
    "set": ["NAME", "VALUE"],
    "keygen": ["FILE"],
    "plot": [],
}
_USAGE = """status [--json]            show the run
       zlrs-ctl checkpoint                 save a checkpoint now
       zlrs-ctl stop                       save one, and end the run
       zlrs-ctl set NAME VALUE             change id, maxd, maxc, lmin, lmax, scale or lease-seconds
       zlrs-ctl keygen FILE                make a key for a cluster
       zlrs-ctl plot [--hist FILE] [--freq FILE] -o PICTURE"""
_PATIENCE = 5.0
_SAVE_PATIENCE = 120.0


def main(arguments: Sequence[str] | None = None) -> int:
    command = Command(
        "zlrs-ctl",
        _USAGE,
        "Look at a zlrs-broker's run and steer it.",
        [options.BROKER, options.KEY],
    )
    command.add_argument("command", choices=_OPERANDS, metavar="COMMAND", help="one of the above")
    command.add_argument(
        "operands", nargs="*", default=[], metavar="...", help="what the command takes"
    )
    command.add_argument("--json", action="store_true", help="give the status as JSON")
    command.add_argument("--hist", metavar="FILE", help="a run's -hist file, to plot")
    command.add_argument("--freq", metavar="FILE", help="a run's -freq file, to plot")
    command.add_argument("-o", dest="picture", metavar="PICTURE", help="a .png or .svg file")
    return command.run(_run, arguments)


def _run(values: Values) -> int:
    name, operands = values.command, values.operands
    if len(operands) != len(_OPERANDS[name]):
        raise InputError(f"expected: zlrs-ctl {' '.join([name, *_OPERANDS[name]])}")
    if name == "keygen":
        create_key(operands[0])
        print(printable(f"Copy {operands[0]} to every host, and give each command --key."))
        return COMPLETE
    if name == "plot":
        from zlrs.cli.plot import plot

        return plot(values.hist, values.freq, values.picture)
    key = load_key(values.key) if values.key else None
    with contextlib.closing(Client(values.broker, key)) as client:
        # The status comes at once, so a broker that is not there is soon known.
        reply: Status | Answer | None = client.status(_PATIENCE)
        if reply and name != "status":
            reply = client.ask(Ask(name, *operands), _PATIENCE if name == "set" else _SAVE_PATIENCE)
    if reply is None:
        say(f"zlrs-ctl: no answer from a broker at {values.broker}")
        return FAILED
    if isinstance(reply, Status):
        lines = map(printable, _describe(reply))
        print(json.dumps(_plain(reply), indent=1) if values.json else "\n".join(lines))
        return COMPLETE
    if reply.status == COMPLETE:
        print(printable(reply.text))
    else:
        say(f"zlrs-ctl: {reply.text}")
    return reply.status


def _plain(value: object) -> object:
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return {name: _plain(x) for name, x in zip(value._fields, value)}
    return [_plain(x) for x in value] if isinstance(value, list) else value


def _describe(status: Status) -> list[str]:
    checkpoint = status.checkpoint or "none"
    if status.checkpoint_time is not None:
        checkpoint += f", saved {duration(status.elapsed - status.checkpoint_time)} ago"
    lines = [
        f"problem     {status.name}: {status.summary}",
        f"{status.phase:<11} {progress_text(status)}",
        f"method      {status.headway.method or 'none'}",
        f"output      {status.output or 'no sink yet'}, {status.stored:,} bytes of rows",
        f"checkpoint  {checkpoint}",
        f"budgets     {' '.join(status.parameters)}",
    ]
    if estimate := status.estimate:
        bases, left = estimate.bases, estimate.seconds_left
        lines.append(
            f"estimate    {bases.low:,.0f} to {bases.high:,.0f} bases, "
            f"{duration(left.low)} to {duration(left.high)} left"
        )
    lines += [
        f"worker      {host.name}  {host.engine}  {host.busy}/{host.cores} cores  "
        f"{host.rate:,.0f} bases/s"
        for host in status.hosts
    ]
    return lines


if __name__ == "__main__":
    sys.exit(main())
