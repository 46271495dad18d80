"""Real zlrs processes, on loopback and in a folder of their own."""

import contextlib
import os
import random
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil

from zlrs.protocol.client import Client
from zlrs.protocol.keys import load_key
from zlrs.protocol.messages import Ask

PATIENCE = 60
CRAWL = ("-maxc", 1, "-scale", 1)  # one node a job, so that a small run lasts for seconds


def command(name, *arguments):
    return [sys.executable, "-m", f"zlrs.cli.{name}", *map(str, arguments)]


def environment(**extra):
    return {k: v for k, v in os.environ.items() if not k.startswith("ZLRS_")} | extra


def zlrs(*arguments, name="zlrs", env=None, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run(
        command(name, *arguments), env=environment(**env or {}), timeout=PATIENCE, **options
    )


def free_port():
    """One below the kernel's own choices, so that it stays free while a broker restarts."""
    while True:
        port = random.SystemRandom().randrange(10_000, 30_000)
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port


def eventually(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Daemon(subprocess.Popen):
    def __init__(self, words, log, **options):
        self._log = log
        self.started = time.monotonic()
        with log.open("wb") as stderr:
            super().__init__(words, stdin=subprocess.DEVNULL, stderr=stderr, **options)

    @property
    def log(self):
        return self._log.read_text()

    def says(self, text):
        eventually(lambda: text in self.log or self.poll() is not None)
        assert text in self.log, self.log

    def ends_with(self, status):
        assert self.wait(PATIENCE) == status, self.log

    def children(self, recursive=False):
        try:
            return psutil.Process(self.pid).children(recursive) if self.poll() is None else []
        except psutil.NoSuchProcess:
            return []


class Cluster:
    """As a context manager, it kills whatever it started that still runs."""

    def __init__(self, folder, source, host="127.0.0.1"):
        self.folder = Path(folder)
        self.input, self.output = self.folder / "in.ine", self.folder / "out.ext"
        self.input.write_text(source)
        self.port = free_port()
        self.address = f"{host}:{self.port}"
        self.key = None
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            for child in process.children(recursive=True):
                with contextlib.suppress(psutil.NoSuchProcess):
                    child.kill()
            process.kill()
            process.wait()
            if process.stdout:
                process.stdout.close()

    def start(self, name, *arguments, prefix=(), env=None, **options):
        keys = ["--key", self.key] if self.key and name != "zlrs" else []
        process = Daemon(
            [*prefix, *command(name, *keys, *arguments)],
            self.folder / f"{len(self.processes)}-{name}.log",
            cwd=self.folder,
            env=environment(**env or {}),
            **options,
        )
        self.processes.append(process)
        return process

    def broker(self, *arguments, **options):
        return self.start("broker", self.input, "--listen", self.address, *arguments, **options)

    def sink(self, *arguments, **options):
        output = "-" if "stdout" in options else self.output
        return self.start("sink", output, "--broker", self.address, *arguments, **options)

    def worker(self, *arguments, **options):
        return self.start("worker", "--broker", self.address, "-j", 1, *arguments, **options)

    def ask(self, *words):
        key = load_key(str(self.key)) if self.key else None
        with contextlib.closing(Client(self.address, key)) as client:
            reply = client.ask(Ask(*words), PATIENCE)
        assert reply is not None
        return reply

    def reaches(self, condition):
        """Return the first status that meets the condition."""
        return eventually(lambda: condition(status := self.ask("status")) and status)

    def hasten(self):
        """Undo CRAWL."""
        self.ask("set", "scale", "auto")
        self.ask("set", "maxc", "auto")
