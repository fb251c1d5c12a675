import random
import struct

import pytest

from dcaad.survey import headers
from dcaad.survey.headers import Reception
from tests.survey.air import mutated, radiotap

FRAME = b"frame"
FLAGS, CHANNEL, SIGNAL, ANTENNA, NEXT, VENDOR, MORE = 2, 8, 32, 1 << 11, 1 << 29, 1 << 30, 1 << 31


def tap(masks, fields):
    body = struct.pack(f"<{len(masks)}I", *masks) + fields
    return struct.pack("<xxH", 4 + len(body)) + body + FRAME


def prism(order, names, channel=6, rssi=-70, signal=0):
    items = b"".join(
        struct.pack(order + "IHHi", n, 0, 4, v) for n, v in zip(names, (channel, rssi, signal), strict=True)
    )
    return struct.pack(order + "II16x", 0x44, 24 + len(items)) + items + FRAME


def avs(channel, unit, signal):
    return struct.pack(">II20xI12xIi12x", 0x80211001, 64, channel, unit, signal) + FRAME


def ppi(fields, options=0, link=105, frame=FRAME):
    return struct.pack("<xBHI", options, 8 + len(fields), link) + fields + frame


def common(flags=0, signal=-66):
    return struct.pack("<HH8xH2xH4xbx", 2, 20, flags, 2412, signal)


TUNED = struct.pack("<HH", 2437, 0)
PER_ANTENNA = SIGNAL | ANTENNA
CASES = {
    "plain": (127, radiotap(FRAME), 2437, -60),
    "no signal": (127, radiotap(FRAME, dbm=None), 2437, None),
    "signal of zero": (127, radiotap(FRAME, dbm=0), 2437, None),
    "signal of -128": (127, radiotap(FRAME, dbm=-128), 2437, None),
    "signal in dB": (127, tap([CHANNEL | 1 << 12], TUNED + b"\x2b"), 2437, None),
    "timer aligned after a second mask": (
        127,
        tap([1 | CHANNEL | SIGNAL | NEXT | MORE, PER_ANTENNA], bytes(4) + b"\xee" * 8 + TUNED + b"\xc4\xb0\0"),
        2437,
        -60,
    ),
    "only per antenna": (127, tap([CHANNEL | NEXT | MORE, PER_ANTENNA], TUNED + b"\xb0\0"), 2437, -80),
    "after an empty mask": (127, tap([CHANNEL | MORE, NEXT | MORE, PER_ANTENNA], TUNED + b"\xb0\0"), 2437, -80),
    "after a vendor's fields": (
        127,
        tap([FLAGS | VENDOR | MORE, 7 | NEXT | MORE, SIGNAL], b"\0\0" + b"\0\x10\x18\0\x03\0" + b"\xee" * 3 + b"\xb0"),
        None,
        -80,
    ),
    "after unknown fields": (127, tap([CHANNEL | MORE, 1 | NEXT | MORE, SIGNAL], TUNED + b"\xee\xb0"), 2437, None),
    "extended channel": (127, tap([SIGNAL | 1 << 18], b"\xc4" + bytes(7) + struct.pack("<H2x", 5180)), 5180, -60),
    "field beyond the header": (127, tap([CHANNEL | SIGNAL], TUNED), 2437, None),
    "ppi": (192, ppi(common()), 2412, -66),
    "ppi aligned": (192, ppi(struct.pack("<HH", 9, 1) + bytes(4) + common(), options=1), 2412, -66),
    "ppi without a signal": (192, ppi(common(signal=-128)), 2412, None),
    "ppi around radiotap": (192, ppi(b"", link=127, frame=radiotap(FRAME)), 2437, -60),
    "prism": (119, prism("<", (0x3041, 0x4041, 0x6041)), 2437, -70),
    "prism big-endian": (119, prism(">", (0x30044, 0x40044, 0x60044), 36, 25, -71), 5180, -71),
    "prism without dBm": (119, prism("<", (0x30044, 0x40044, 0x60044), 0, 25, 40), None, None),
    "avs": (163, avs(11, 2, -55), 2462, -55),
    "avs as prism, in kHz": (119, avs(5_180_000, 2, -55), 5180, -55),
    "avs in raw units": (163, avs(2412, 3, -55), 2412, None),
}


@pytest.mark.parametrize(("link", "packet", "freq", "dbm"), CASES.values(), ids=CASES)
def test_frequency_and_signal(link, packet, freq, dbm):
    assert headers.LINK_TYPES[link](packet)[:3] == (FRAME, freq, dbm)


def test_checksum_flags():
    assert headers.radiotap(radiotap(FRAME, flags=0x10)) == Reception(FRAME, 2437, -60, has_fcs=True)
    assert headers.radiotap(radiotap(FRAME, flags=0x40)).damaged
    assert headers.ppi(ppi(common(flags=1))) == Reception(FRAME, 2412, -66, has_fcs=True)
    assert headers.ppi(ppi(common(flags=4))).damaged


def test_ppi_around_anything_else_holds_no_frame():
    assert headers.ppi(ppi(common(), link=1)).frame == b""
    assert headers.ppi(ppi(b"", link=192, frame=ppi(common()))).frame == b""


def test_damaged_headers_never_give_a_false_signal():
    rng = random.Random(3)
    for _ in range(8000):
        link, packet, *_ = rng.choice(list(CASES.values()))
        packet = mutated(packet, rng)
        reception = headers.LINK_TYPES[link](packet)
        assert packet.endswith(reception.frame)
        assert reception.rssi_dbm is None or -128 < reception.rssi_dbm < 0
