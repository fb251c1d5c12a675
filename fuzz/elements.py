"""A beacon's information elements. The first byte picks the frequency on which they were heard."""

import re

from dcaad.model.channel import WIDTHS, Channel, locate
from dcaad.model.cost import OVERLAP_ONE, overlap
from dcaad.model.grouping import group_radios
from dcaad.model.sighting import OUI
from dcaad.survey.elements import decode_bss

_HEARD_MHZ = (None, 2412, 2437, 2472, 2484, 5180, 5500, 5720, 5825, 5885, 5935, 5955, 6135, 7115, 0, 4920, 58320)
_ADDRESS = re.compile(r"([0-9a-f]{2}:){5}[0-9a-f]{2}")


def check(data: bytes) -> None:
    """Nothing is raised, and every sighting is one that the model can work with."""
    sightings = decode_bss("02:00:00:00:01:FE", data[1:], _HEARD_MHZ[sum(data[:1]) % len(_HEARD_MHZ)], -60)
    assert len({sighting.bssid for sighting in sightings}) == len(sightings)
    for sighting in sightings:
        assert _ADDRESS.fullmatch(sighting.bssid) and len(sighting.ssid) <= 32
        _check_channel(sighting.channel)
        for address, channel in sighting.reported:
            assert address is None or _ADDRESS.fullmatch(address)
            _check_channel(channel)
    assert len(group_radios(sightings)) == bool(sightings), "one beacon is one radio"


def _check_channel(channel: Channel) -> None:
    assert locate(channel.freq_mhz) == (channel.band, channel.number)
    assert channel.width_mhz in WIDTHS[channel.band] and channel.freq_mhz in channel.parts_mhz
    assert overlap(channel, channel) == OVERLAP_ONE


def _element(number: int, body: bytes) -> bytes:
    return bytes([number, len(body)]) + body


_PROFILE = _element(0, _element(83, b"\1\0") + _element(0, b"guest") + _element(85, b"\1"))
WORDS = [
    _SSID := _element(0, b"cafe"),
    _DS := _element(3, b"\6"),
    _HT_2G := _element(61, b"\6\5" + bytes(20)),
    _HT_5G := _element(61, b"\x24\5" + bytes(20)),
    _VHT := _element(192, b"\1\x2a\x32\0\0"),
    _HE := _element(255, b"\x24\0\0\2\0\0\0\x25\3\x27\x2f\0"),
    _EHT := _element(255, b"\x6a\1\0\0\0\0\4\x2f\x1f"),
    _MULTIPLE := _element(71, b"\3" + _PROFILE),
    _REPORT := _element(201, b"\0\7\x85\x25\xff\2\0\0\0\6\0"),
    _VENDOR := _element(221, OUI + b"\1"),
]
SEEDS = [
    b"\2" + _SSID + _DS + _HT_2G + _VENDOR,
    b"\5" + _SSID + _HT_5G + _VHT + _REPORT,
    b"\x0c" + _SSID + _HE + _EHT + _MULTIPLE,
    b"\0" + _DS,
]
