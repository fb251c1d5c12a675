import random

import pytest

from dcaad.model.channel import make_channel
from dcaad.model.grouping import group_radios
from dcaad.model.sighting import Sighting


def network(bssid, dbm=-60, channel=6, name=None, **more):
    return Sighting(bssid, bssid.encode() if name is None else name, make_channel(channel), dbm, **more)


def sizes(*sightings):
    return [len(radio) for radio in group_radios(sightings)]


@pytest.mark.parametrize(
    "bssids",
    [
        "00:1a:2b:3c:4d:d8 00:1a:2b:3c:4d:d9 00:1a:2b:3c:4d:da",
        "00:1a:2b:3c:4d:5f 00:1a:2b:3c:4d:60",
        "44:ce:7d:92:00:6c 7a:ce:7d:92:00:6f",
        "90:5c:44:d1:34:2f 92:5c:14:d1:34:2f",
        "88:ac:c0:be:0b:82 8a:ac:c0:5e:0b:82",
    ],
)
def test_derived_addresses_are_one_radio(bssids):
    assert sizes(*map(network, bssids.split())) == [len(bssids.split())]


ONE, NEXT, CLOSE = "00:1a:2b:3c:4d:50", "00:1a:2b:3c:4d:51", "00:1a:2b:3c:4d:54"
APART = {
    "other channel": (network(ONE), network(NEXT, channel=11)),
    "other signal": (network(ONE), network(NEXT, -80)),
    "far address": (network(ONE), network("00:1a:2b:3c:4d:90")),
    "other maker": (network(ONE), network("00:77:88:3c:4d:50")),
    "same name from one batch": (network(ONE, name=b"office"), network(CLOSE, name=b"office")),
    "two daemons": (network(ONE, vendor=b"a"), network(NEXT, vendor=b"b")),
    "typed in": (network("02:00:00:00:01:00"), network("02:00:00:00:02:00")),
    "masked": (network("xx:xx:xx:xx:3e:41"), network("xx:xx:xx:xx:3e:42")),
}


@pytest.mark.parametrize("pair", APART.values(), ids=APART)
def test_two_radios(pair):
    assert sizes(*pair) == [1, 1]


def test_one_name_with_two_kinds_of_security_and_hidden_names():
    assert sizes(network(ONE, name=b"home"), network(NEXT, name=b"home")) == [2]
    assert sizes(network(ONE, name=b""), network(CLOSE, None, name=b"")) == [2]


def test_a_multiple_bssid_set_is_one_radio_whatever_it_looks_like():
    assert sizes(network(ONE, transmitter=ONE), network("00:1a:2b:3c:4d:f0", -90, transmitter=ONE)) == [2]


def test_the_groups_partition_the_networks_in_any_order():
    rng = random.Random(1)
    for _ in range(100):
        lasts = rng.sample(range(64), 20)
        heard = [network(f"00:1a:2b:3c:4d:{last:02x}", rng.randint(-70, -55), rng.choice((1, 6))) for last in lasts]
        radios = group_radios(heard)
        assert sorted(sighting for radio in radios for sighting in radio) == sorted(heard)
        assert all(radio == sorted(radio) and len({s.channel for s in radio}) == 1 for radio in radios)
        assert radios == group_radios(reversed(heard))
