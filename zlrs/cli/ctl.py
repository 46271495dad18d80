"""zlrs-ctl: looks at a run and steers it, and makes keys and plots."""

import contextlib
import json
import sys
from collections.abc import Sequence

from zlrs._errors import InputError
from zlrs.cli import options
from zlrs.cli.command import Command, Values
from zlrs.cli.display import duration, progress_text, say
from zlrs.cli.options import Option
from zlrs.cli.words import BadUsage
from zlrs.formats.text import printable
from zlrs.protocol.client import Client
from zlrs.protocol.endings import COMPLETE, FAILED
from zlrs.protocol.keys import create_key, load_key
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
_OWN_OPTIONS = (
    Option("json", None, "give the status as JSON"),
    Option("hist", "FILE", "a run's -hist file, to plot"),
    Option("freq", "FILE", "a run's -freq file, to plot"),
    Option("picture", "PICTURE", "a .png or .svg file", alias="-o"),
)
_PATIENCE = 5.0
_SAVE_PATIENCE = 120.0


def main(arguments: Sequence[str] | None = None) -> int:
    command = Command(
        "zlrs-ctl",
        _USAGE,
        "Look at a zlrs-broker's run and steer it.",
        [options.BROKER, options.KEY],
    )
    command.add_words(
        Option("command", "COMMAND", "one of the above"),
        Option("operands", "...", "what the command takes"),
    )
    command.add_options(_OWN_OPTIONS, configurable=False)
    return command.run(_run, arguments)


def _run(values: Values) -> int:
    name, operands = values.command, values.operands
    if name is None:
        raise BadUsage("the following arguments are required: COMMAND")
    if name not in _OPERANDS:
        choices = ", ".join(map(repr, _OPERANDS))
        raise BadUsage(f"argument COMMAND: invalid choice: {name!r} (choose from {choices})")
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
