import pytest

from zlrs.protocol.address import DEFAULT_PORT, Address


@pytest.mark.parametrize(
    ("text", "host", "port"),
    [
        ("node-1.example.org:80", "node-1.example.org", 80),
        ("node", "node", DEFAULT_PORT),
        ("tcp://10.0.0.1:5", "10.0.0.1", 5),
        ("[::1]:5", "::1", 5),
        ("[fe80::1%eth0]", "fe80::1%eth0", DEFAULT_PORT),
        ("::1", "::1", DEFAULT_PORT),
        ("*:*", "*", 0),
        (":5", "", 5),
    ],
)
def test_addresses_read_as_people_write_them(text, host, port):
    assert Address.parse(text) == (host, port) == Address.parse(str(Address(host, port)))


@pytest.mark.parametrize(
    "text", ["7577", "a:b", "a:65536", "a:0000001x", "[::1", "[::1]5", "a;b:1", "a:000000999999"]
)
def test_a_malformed_address_is_refused(text):
    with pytest.raises(ValueError, match="expected"):
        Address.parse(text)


def test_only_this_host_s_own_addresses_are_loopback():
    hosts = ["127.0.0.1", "127.0.1.1", "::1", "::ffff:127.0.0.1", "0.0.0.0", "::", "10.127.0.1"]
    assert [Address(host, 1).is_loopback for host in hosts] == [True] * 4 + [False] * 3
