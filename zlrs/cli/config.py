"""Options from a TOML file."""

from collections.abc import Collection
from typing import Any

from zlrs._errors import InputError
from zlrs.cli.options import NAMES

_FORMAT = 1
_MAX_SIZE = 1 << 20
_COMMANDS = ("zlrs", "zlrs-broker", "zlrs-sink", "zlrs-worker", "zlrs-top", "zlrs-ctl")


def read_config(path: str, table: str, names: Collection[str]) -> dict[str, str]:
    """Return, as they would be typed, the values that hold for the command with these options."""
    document = _parse(path)
    version = document.pop("version", _FORMAT)
    if version != _FORMAT:
        raise InputError(f"{path}: this release reads version {_FORMAT}, not {version!r}")
    tables = {name: value for name, value in document.items() if isinstance(value, dict)}
    shared = {name: value for name, value in document.items() if name not in tables}
    for name in tables:
        if name not in _COMMANDS:
            raise InputError(f"{path}: [{name}] is not a command{_hint(name, _COMMANDS)}")
    for values in (shared, *tables.values()):
        for name, value in values.items():
            if name not in NAMES:
                raise InputError(f"{path}: {name} is not an option{_hint(name, NAMES)}")
            if not isinstance(value, str | int | float):
                raise InputError(f"{path}: {name} must be a string, a number, true or false")
    own = tables.get(table, {})
    for name in own:
        if name not in names:
            raise InputError(f"{path}: {table} has no option {name}")
    return {name: str(value) for name, value in (shared | own).items() if name in names}


def _parse(path: str) -> dict[str, Any]:
    import tomllib

    try:
        with open(path, "rb") as file:
            data = file.read(_MAX_SIZE + 1)
        if len(data) > _MAX_SIZE:
            raise ValueError("too large for a config file")
        return tomllib.loads(data.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read the config {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None


def _hint(word: str, choices: Collection[str]) -> str:
    import difflib

    close = difflib.get_close_matches(word, sorted(choices), n=1)
    return f"; did you mean {close[0]}?" if close else ""
