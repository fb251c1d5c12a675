import random
import tracemalloc

import pytest

from dcaad.survey import frames
from dcaad.survey.frames import FrameReader
from tests.survey.air import A, address, beacon, brief, ds, element, mutated, radiotap, ssid, with_fcs

CAFE = [(A, b"cafe", 6, 20, -60)]


@pytest.mark.parametrize(
    "packet",
    [
        radiotap(beacon()),
        radiotap(beacon(kind=0x50)),
        radiotap(beacon(flags=0x80)),
        radiotap(with_fcs(beacon()), flags=0x10),
        radiotap(with_fcs(beacon())),
        radiotap(beacon(), freq=2432),
        radiotap(beacon()[:16] + bytes(6) + beacon()[22:]),
    ],
    ids=["beacon", "probe response", "HT control", "FCS", "FCS not flagged", "heard beside", "mesh without BSSID"],
)
def test_announcements(packet):
    assert brief(FrameReader().read(packet)) == CAFE


@pytest.mark.parametrize(
    "packet",
    [
        b"",
        radiotap(beacon(kind=0x40)),
        radiotap(beacon(flags=0x40)),
        radiotap(beacon(), flags=0x40),
        radiotap(beacon()[:30]),
    ],
    ids=["empty", "probe request", "protected", "flagged bad", "no body"],
)
def test_other_frames(packet):
    assert FrameReader().read(packet) == []


def test_no_flipped_bit_makes_a_phantom():
    reader, frame = FrameReader(), with_fcs(beacon())
    assert brief(reader.read(radiotap(frame, flags=0x10))) == CAFE
    for bit in range(8 * len(frame)):
        flipped = (int.from_bytes(frame) ^ 1 << bit).to_bytes(len(frame))
        assert reader.read(radiotap(flipped, flags=0x10)) == []


def test_an_unchanged_beacon_is_dissected_once_but_keeps_its_own_signal(monkeypatch):
    calls = []
    for name in ("decode_bss", "Dot11"):
        real = getattr(frames, name)
        monkeypatch.setattr(frames, name, lambda *args, name=name, real=real: calls.append(name) or real(*args))
    reader, frame = FrameReader(), beacon()
    for count in range(1, 50):
        stamped = frame[:22] + bytes([count] * 10) + frame[32:]
        assert reader.read(radiotap(stamped, dbm=-count))[0].rssi_dbm == -count
    assert sorted(calls) == ["Dot11", "decode_bss"]
    assert reader.read(radiotap(beacon(A, ds(11))))[0].channel.number == 11


def test_a_flood_does_not_grow_memory():
    reader = FrameReader()

    def flood(start):
        for count in range(start, start + 2000):
            assert reader.read(
                radiotap(beacon(count.to_bytes(6).hex(":"), ssid(address(A)) + element(221, bytes(255))))
            )
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        first, second = flood(1), flood(10_000)
    finally:
        tracemalloc.stop()
    assert second < 1.3 * first


def test_any_bytes_are_survived():
    rng, reader = random.Random(4), FrameReader()
    found = [sighting for _ in range(3000) for sighting in reader.read(mutated(radiotap(beacon()), rng))]
    assert len(found) > 500
    assert all(len(address(sighting.bssid)) == 6 for sighting in found)
