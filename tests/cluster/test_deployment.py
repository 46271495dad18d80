"""The files in systemd/ and conf/, as far as they can be tried without systemd or Slurm."""

import configparser
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from tests.support.daemons import CRAWL, Daemon, command, environment, eventually
from tests.support.shapes import check_cube
from zlrs.protocol.keys import create_key

ROOT = Path(__file__).parents[2]
UNITS = {name: ROOT / f"systemd/zlrs-{name}.service" for name in ("broker", "sink", "worker")}


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_systemd_accepts_the_units():
    done = subprocess.run(["systemd-analyze", "verify", *UNITS.values()], capture_output=True)
    assert done.returncode == 0 and b"zlrs" not in done.stderr, done.stderr


def test_the_units_command_lines_make_a_run_with_the_sample_config(cluster):
    cluster.input.rename(cluster.folder / "input.ine")
    create_key(str(cluster.folder / "key"))
    config = (ROOT / "conf/zlrs.toml").read_text().replace("7577", str(cluster.port))
    (cluster.folder / "zlrs.toml").write_text(config.replace('"*:', '"127.0.0.1:'))
    started = {}
    for name, path in UNITS.items():
        unit = configparser.ConfigParser(strict=False)
        unit.read(path)
        line = unit["Service"]["ExecStart"].partition(f"zlrs-{name}")[2]
        line = line.replace("/etc/zlrs", ".").replace("${CREDENTIALS_DIRECTORY}", ".")
        started[name] = cluster.start(name, *line.split())
    started["broker"].ends_with(0)
    started["sink"].ends_with(0)
    started["worker"].says("waiting for the next run")
    check_cube(cluster.folder / "output.ext", 16)


def test_the_slurm_script_requeues_itself_and_resumes_with_stand_ins_for_slurm(cluster):
    tools = cluster.folder / "tools"
    tools.mkdir()
    scripts = {f"zlrs-{name}": f'exec {shlex.join(command(name))} "$@"' for name in (*UNITS, "ctl")}
    scripts["srun"] = 'while [ "${1#--}" != "$1" ]; do shift; done; exec "$@" -j 1'
    scripts["scontrol"] = 'echo "$@" > requeued'
    for name, script in scripts.items():
        (tools / name).write_text(f"#!/bin/sh\n{script}\n")
        (tools / name).chmod(0o755)
    slurm = {"SLURM_JOB_ID": "7", "SLURMD_NODENAME": "127.0.0.1", "PORT": str(cluster.port)}
    env = environment(**slurm, PATH=f"{tools}:{environment()['PATH']}")

    def submit(*options):
        words = ["bash", ROOT / "conf/zlrs.sbatch", cluster.input, cluster.output]
        words += ["--listen", cluster.address, *map(str, options)]
        cluster.processes.append(Daemon(words, cluster.folder / "log", cwd=cluster.folder, env=env))
        return cluster.processes[-1]

    job = submit(*CRAWL)
    eventually(lambda: cluster.output.exists() and cluster.output.stat().st_size > 5000)
    job.send_signal(signal.SIGUSR1)
    job.ends_with(3)
    assert (cluster.folder / "requeued").read_text() == "requeue 7\n"
    submit().ends_with(0)
    check_cube(cluster.output, 16)
