"""Three hosts on one machine: network namespaces, joined by links that can be cut."""

import os
import shutil
import subprocess

import pytest

from tests.support.daemons import CRAWL, eventually
from tests.support.shapes import check_cube, cube
from zlrs.protocol.keys import create_key

HUB, LEFT, RIGHT = (f"zlrs-{name}-{os.getpid()}" for name in ("hub", "left", "right"))


def ip(line):
    subprocess.run(["ip", *line.split()], check=True, capture_output=True)


def on(host):
    return {"prefix": ["ip", "netns", "exec", host]}


@pytest.fixture
def hosts():
    if os.geteuid() != 0 or not shutil.which("ip"):
        pytest.skip("network namespaces need root and iproute2")
    made = []
    try:
        try:
            for host in (HUB, LEFT, RIGHT):
                ip(f"netns add {host}")
                made.append(host)
                ip(f"-n {host} link set lo up")
            for number, host in enumerate((LEFT, RIGHT), 1):
                ip(f"-n {HUB} link add to{number} type veth peer name uplink netns {host}")
                for where, link, end in ((HUB, f"to{number}", 1), (host, "uplink", 2)):
                    ip(f"-n {where} address add 10.77.{number}.{end}/24 dev {link}")
                    ip(f"-n {where} link set {link} up")
        except subprocess.CalledProcessError as error:
            pytest.skip(f"cannot make network namespaces: {error.stderr.decode()}")
        yield
    finally:
        for host in made:
            ip(f"netns delete {host}")


def test_a_run_with_keys_survives_links_that_are_cut_and_restored(hosts, cluster):
    cluster.input.write_text(cube(18))
    cluster.key = cluster.folder / "key"
    create_key(str(cluster.key))
    broker = cluster.broker("--listen", f"*:{cluster.port}", "--timeout", 1, *CRAWL, **on(HUB))
    sink = cluster.sink(**on(HUB))
    workers = [
        cluster.worker("--broker", f"10.77.{number}.1:{cluster.port}", **on(host))
        for number, host in enumerate((LEFT, RIGHT), 1)
    ]
    for worker in workers:
        worker.says("joined a run")
    eventually(lambda: cluster.output.stat().st_size > 5000)
    for number in (1, 2):
        ip(f"-n {HUB} link set to{number} down")
    for worker in workers:
        broker.says(f":{worker.pid} was silent")
        worker.says("lost the broker")
    outage_over = len(broker.log)
    for number in (1, 2):
        ip(f"-n {HUB} link set to{number} up")
    for worker in workers:
        eventually(lambda worker=worker: f":{worker.pid} joined" in broker.log[outage_over:])
    for name in ("scale", "maxc"):
        cluster.start("ctl", "set", name, "auto", "--broker", cluster.address, **on(HUB)).wait()
    for process in (broker, sink, *workers):
        process.ends_with(0)
    check_cube(cluster.output, 18)
