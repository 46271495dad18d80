"""From an input file's bytes to the plan of its run."""

from collections.abc import Callable, Mapping

from zlrs._version import __version__
from zlrs.formats.reader import Source, parse
from zlrs.plan.enumeration import plan_enumeration
from zlrs.plan.flags import LRS_FORMATS, REVERSE_SEARCH
from zlrs.plan.listings import Approach
from zlrs.work.plan import Plan


def prepare(
    data: bytes,
    origin: str,
    flags: Mapping[str, str | bool],
    warn: Callable[[str], None],
    engine_name: str,
    output_format: str = "lrs",
    method: str = REVERSE_SEARCH,
    memory: int = 0,
) -> Plan:
    """Raise InputError, which names `origin`, if the input cannot be used."""
    source = parse(data, origin, flags, warn)
    if output_format in LRS_FORMATS:
        plan = plan_of(source, warn, engine_name, method, memory)
    else:
        from zlrs.plan.restyled import check_expressible, restyled

        check_expressible(source, output_format)
        plan = restyled(plan_of(source, warn, engine_name, method, memory), source, output_format)
    return plan if plan.name else plan._replace(name=origin)


def plan_of(
    source: Source, warn: Callable[[str], None], engine_name: str, method: str, memory: int = 0
) -> Plan:
    engine = "the slow Python engine" if engine_name == "python" else f"{engine_name} engine"
    banner = f"*zlrs {__version__} (exact arithmetic, {engine})\n".encode()
    plan = None
    if source.options.rowwise:
        from zlrs.plan.rowwise import plan_rowwise

        plan = plan_rowwise(source, banner)
    approach = Approach(method, "python" if engine_name == "python" else "auto", memory)
    return plan or plan_enumeration(source, banner, warn, approach)
