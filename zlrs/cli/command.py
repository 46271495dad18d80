"""What all commands share: where options come from, and how errors reach the user."""

import argparse
import os
import re
import signal
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NoReturn

from zlrs._errors import InputError
from zlrs._version import __version__
from zlrs.cli.display import say
from zlrs.cli.options import CONFIG, Option
from zlrs.native.loader import engine_name, native_available
from zlrs.protocol.address import NetworkError
from zlrs.protocol.machine import FAILED, REFUSED
from zlrs.work.jobs import EngineChoice

Values = argparse.Namespace
SLOW_ENGINE = "the slow Python engine is in use; reinstall zlrs with a C++ compiler at hand"
_ECHO_SECONDS = 0.5
_SWITCH_WORDS = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(
    ("0", "false", "no", "off"), False
)


class Command(argparse.ArgumentParser):
    """A flag beats a ZLRS_* variable, which beats the config file."""

    def __init__(self, name: str, usage: str, description: str, options: Sequence[Option]) -> None:
        # argparse makes a formatter for each argument, and one with no width imports shutil.
        unsized = partial(argparse.HelpFormatter, width=80)
        super().__init__(
            name, f"{name} {usage}", description, formatter_class=unsized, allow_abbrev=False
        )
        self.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
        self._options: list[Option] = []
        self._valued_flags: set[str] = set()
        self.add_options([CONFIG, *options])

    def add_options(self, options: Sequence[Option], title: str | None = None) -> None:
        group = self.add_argument_group(title) if title else self
        for option in options:
            flags = [flag for flag in (option.alias, f"--{option.name}") if flag]
            if option.metavar:
                group.add_argument(
                    *flags, dest=_dest(option), metavar=option.metavar, help=option.help
                )
                self._valued_flags.update(flags)
            else:
                group.add_argument(
                    *flags, dest=_dest(option), action="store_const", const="1", help=option.help
                )
        self._options += options

    def add_file(self, option: Option, configurable: bool) -> None:
        self.add_argument(option.name, nargs="?", metavar=option.metavar, help=option.help)
        if configurable:
            self._options.append(option)

    def values(self, arguments: Sequence[str] | None) -> Values:
        words = self._attach_negatives(sys.argv[1:] if arguments is None else arguments)
        values = self.parse_args(words) if "--" in words else self.parse_intermixed_args(words)
        path = values.config or os.environ.get(_variable(CONFIG))
        config: Mapping[str, str] = {}
        if path:
            from zlrs.cli.config import read_config

            config = read_config(path, self.prog, {option.name for option in self._options})
        for option in self._options:
            sources = (
                (getattr(values, _dest(option)), option.alias or f"--{option.name}"),
                (os.environ.get(_variable(option)) or None, _variable(option)),
                (config.get(option.name), f"{path}: {option.name}"),
            )
            given = [(text, origin) for text, origin in sources if text is not None]
            setattr(values, _dest(option), _parse(option, *given[0]) if given else option.default)
        return values

    def _attach_negatives(self, arguments: Sequence[str]) -> list[str]:
        """argparse would take the -1/2 of `--bound -1/2` for a flag."""
        words: list[str] = []
        for word in arguments:
            if words and words[-1] in self._valued_flags and re.match(r"-[\d.]", word):
                words[-1] += f"={word}"
            else:
                words.append(word)
        return words

    def format_help(self) -> str:
        self.formatter_class = argparse.HelpFormatter
        return super().format_help()

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")

    def run(self, main: Callable[[Values], int], arguments: Sequence[str] | None) -> int:
        try:
            return main(self.values(arguments))
        except (InputError, NetworkError) as error:
            say(f"{self.prog}: {error}")
            return REFUSED
        except KeyboardInterrupt:
            say(f"{self.prog}: interrupted")
        except MemoryError:
            say(f"{self.prog}: out of memory")
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python complains as it exits
        return FAILED


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        engine = f"{engine_name('auto')} engine" if native_available() else SLOW_ENGINE
        print(f"{parser.prog} {__version__} ({engine})")
        parser.exit()


def _dest(option: Option) -> str:
    return option.name.replace("-", "_")


def _variable(option: Option) -> str:
    return f"ZLRS_{_dest(option).upper()}"


def _parse(option: Option, text: str, origin: str) -> object:
    try:
        if "\0" in text:
            raise ValueError("expected no NUL character")
        if option.metavar:
            return option.parse(text)
        if text.lower() not in _SWITCH_WORDS:
            raise ValueError("expected true or false")
        return _SWITCH_WORDS[text.lower()]
    except ValueError as error:
        raise InputError(f"{origin}: {error}, not {text[:60]!r}") from None


def check_engine(choice: EngineChoice) -> bool:
    """Return whether the user gets the slow engine without having asked for it."""
    if choice == "native" and not native_available():
        raise InputError("--engine native: this install has none, for want of a C++ compiler")
    return choice == "auto" and not native_available()


def on_stop_signals(stop: Callable[[str], None]) -> None:
    deaf_until = 0.0

    def handle(number: int, _: object) -> None:
        nonlocal deaf_until
        # A second signal means "at once", but `timeout` and Slurm send two for one.
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + _ECHO_SECONDS
            stop(f"stopped by {signal.Signals(number).name}")

    signal.signal(signal.SIGINT, handle)
    signal.signal(signal.SIGTERM, handle)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        signal.signal(signal.SIGHUP, handle)
