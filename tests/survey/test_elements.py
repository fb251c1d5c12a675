import random

import pytest

from dcaad.model.channel import BANDS, NUMBERS, WIDTHS, Channel, centers, frequency, make_channel
from dcaad.survey.elements import decode_bss
from tests.survey.air import A, B, C, ds, eht, element, he6, ht, mutated, profile, report, ssid, vht

OURS = element(221, b"\x02\xdc\xaa", b"peer")


def channel_of(elements, heard_mhz=None):
    return decode_bss(A, elements, heard_mhz, None)[0].channel


@pytest.mark.parametrize(
    ("elements", "heard_mhz", "expected"),
    [
        (b"", 2437, ("2g", 6, 20, 2437)),
        (ds(6), 2432, ("2g", 6, 20, 2437)),  # heard on the channel beside its own
        (ds(14), None, ("2g", 14, 20, 2484)),
        (ds(200), 2412, ("2g", 1, 20, 2412)),
        (ds(6) + ht(6, 1), None, ("2g", 6, 40, 2447)),
        (ds(6) + ht(6, 3), None, ("2g", 6, 40, 2427)),
        (ds(1) + ht(1, 3), None, ("2g", 1, 20, 2412)),  # there is nothing below channel 1
        (element(61, 6, 1, bytes(20)), None, ("2g", 6, 20, 2437)),  # a secondary that is not in use
        (ds(1) + ht(1) + vht(1, 42), None, ("2g", 1, 20, 2412)),
        (ht(40, 3) + vht(0, 0), None, ("5g", 40, 40, 5190)),
        (ht(44, 1) + vht(1, 42), None, ("5g", 44, 80, 5210)),
        (ht(44, 1) + vht(1, 155), None, ("5g", 44, 40, 5230)),  # a centre that is not around the primary
        (ht(100, 1) + vht(1, 106, 114), None, ("5g", 100, 160, 5570)),
        (ht(100, 1) + vht(2, 114), None, ("5g", 100, 160, 5570)),
        (ht(36, 1, segment2=50) + vht(1, 42), None, ("5g", 36, 160, 5250)),
        (ht(36, 1) + vht(1, 42, 155), None, ("5g", 36, 80, 5210)),  # 80+80
        (he6(5, 2, 7), None, ("6g", 5, 80, 5985)),
        (ds(5), 5975, ("6g", 5, 20, 5975)),
        (he6(37, 3, 39, 47) + eht(4, 47, 31), 6135, ("6g", 37, 320, 6105)),
        (he6(37, 3, 39, 47) + eht(4, 47, 63), 6135, ("6g", 37, 320, 6265)),
    ],
)
def test_channel_and_width(elements, heard_mhz, expected):
    assert channel_of(elements, heard_mhz) == Channel(*expected)


def test_no_channel_is_no_sighting():
    assert decode_bss(A, ssid(b"x"), None, -50) == []
    assert decode_bss(A, ssid(b"x"), 58320, -50) == []


def test_a_name_of_zeros_is_hidden():
    assert decode_bss(A, ssid(bytes(7)), 2412, None)[0].ssid == b""


def test_a_peer_is_found_after_a_short_rsn_and_before_a_truncated_element():
    elements = ssid(b"x") + element(48, 1) + element(221, b"\x00\x50\xf2\x02") + OURS + ds(6) + b"\x3d\x16\x06"
    (sighting,) = decode_bss(A, elements, None, -50)
    assert (sighting.vendor, sighting.channel.number) == (b"peer", 6)


def test_multiple_bssid_addresses_wrap_inside_their_set():
    elements = ssid(b"main") + he6(5, 0, 5) + element(71, 2, profile(1, b"guest"), profile(3, b"iot"))
    found = decode_bss("00:11:22:33:44:56", elements, None, -60)
    assert [(s.bssid[-2:], s.ssid) for s in found] == [("56", b"main"), ("57", b"guest"), ("55", b"iot")]
    assert {(s.transmitter, s.channel, s.rssi_dbm) for s in found} == {
        ("00:11:22:33:44:56", make_channel(5, "6g"), -60)
    }


def test_a_profile_may_run_on_into_the_next_element():
    first = element(71, 3, element(0, element(83, b"\x01\0"), ssid(b"guest")))
    second = element(71, 3, element(0, element(85, 2)), profile(9, b"outside the set"))
    assert [(s.bssid[-2:], s.ssid) for s in decode_bss(A, first + second, 2412, None)][1:] == [("12", b"guest")]


def test_reduced_neighbor_report():
    elements = report(133, 37, B, C) + report(84, 11, C) + report(7, 1, B) + element(201, 0, 1, 131, 5, 0xFF)
    assert decode_bss(A, elements, 5180, None)[0].reported == (
        (B, make_channel(37, "6g", 80)),
        (C, make_channel(37, "6g", 80)),
        (C, make_channel(11, "2g", 40)),
        (None, make_channel(5, "6g")),
    )


def announce(channel):
    """The operation elements that the standard prescribes for a channel."""

    def segment(width):
        center = next(at for at in centers(channel.band, channel.number, width))
        return (center - frequency(channel.band, 0)) // 5

    width, whole = channel.width_mhz, (channel.center_mhz - frequency(channel.band, 0)) // 5
    if channel.band == "6g":
        he_width = min(width, 160)
        halves = (segment(80), segment(160)) if he_width == 160 else (whole, 0)
        return [he6(channel.number, (20, 40, 80, 160).index(he_width), *halves)] + (
            [eht(4, segment(160), whole)] if width == 320 else []
        )
    elements = [ht(channel.number, channel.secondary_offset % 4)]
    return elements + ([vht(1, segment(80), whole if width == 160 else 0)] if width >= 80 else [])


EVERY_CHANNEL = [
    Channel(band, number, width, center)
    for band in BANDS
    for number in NUMBERS[band]
    for width in WIDTHS[band]
    for center in centers(band, number, width)
    if (band, number) != ("6g", 2)
]


def test_every_channel_is_read_back_among_other_elements_in_any_order():
    rng = random.Random(1)
    unrelated = [1, 5, 7, 11, 42, 45, 48, 50, 127, 191, 221]
    for channel in EVERY_CHANNEL:
        name = bytes([rng.randint(1, 255)]) + rng.randbytes(rng.randrange(32))
        noise = [element(rng.choice(unrelated), rng.randbytes(rng.randrange(40))) for _ in range(rng.randrange(8))]
        elements = [*announce(channel), *noise, ssid(name), OURS]
        rng.shuffle(elements)
        (sighting,) = decode_bss(A, b"".join(elements), rng.choice((None, channel.freq_mhz)), -70)
        assert sighting[:5] == (A, name, channel, -70, b"peer")


def test_a_cut_loses_only_the_element_that_it_falls_in():
    elements = [ssid(b"x"), ht(100, 1), vht(1, 106, 114), OURS, element(71, 2, profile(1, b"y")), report(131, 5, B)]
    for count, cut in enumerate(elements):
        before = b"".join(elements[:count])
        for size in range(len(cut)):
            assert decode_bss(A, before + cut[:size], 5500, None) == decode_bss(A, before, 5500, None)


def test_any_bytes_give_only_channels_that_exist():
    rng = random.Random(2)
    decoded = 0
    for _ in range(6000):
        channel = rng.choice(EVERY_CHANNEL)
        parts = [*announce(channel), ssid(b"x"), element(71, 3, profile(1, b"y")), report(134, 37, B), OURS]
        parts.append(element(rng.choice((3, 61, 71, 85, 192, 201, 255)), rng.randbytes(rng.randrange(30))))
        rng.shuffle(parts)
        for sighting in decode_bss(A, mutated(b"".join(parts), rng), rng.choice((None, channel.freq_mhz)), None):
            decoded += 1
            assert len(sighting.ssid) <= 32
            assert len(bytes.fromhex(sighting.bssid.replace(":", ""))) == 6
            for found in (sighting.channel, *(reported for _, reported in sighting.reported)):
                assert found.width_mhz == 20 or found.center_mhz in centers(found.band, found.number, found.width_mhz)
                assert found.freq_mhz in found.parts_mhz
    assert decoded > 4000
