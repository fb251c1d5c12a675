import gzip
import json
import random
import struct

import pytest

from dcaad.errors import InputError
from dcaad.survey.files import load_survey, read_survey
from tests.survey.air import (
    BARE,
    ETHERNET,
    RADIOTAP,
    A,
    B,
    C,
    beacon,
    block,
    brief,
    ds,
    ht,
    mutated,
    pcap,
    pcapng,
    radiotap,
    silence,
    ssid,
    with_fcs,
)

PACKETS = [radiotap(beacon(A)), radiotap(beacon(B, ssid(b"bar") + ds(11)), 2462, -75)]
BOTH = [(A, b"cafe", 6, 20, -60), (B, b"bar", 11, 20, -75)]
NUMBERED = [(0, packet) for packet in PACKETS]


def test_every_public_capture_agrees_with_tshark(data):
    captures = sorted((data / "captures").glob("*.pcap*"))
    assert len(captures) >= 10
    for path in captures:
        expected = json.loads(path.with_name(path.name.split(".")[0] + ".expected.json").read_text())
        names = [bytes.fromhex(entry["ssid_hex"]) for entry in expected]
        survey = load_survey(str(path))
        assert sorted(brief(survey.sightings)) == sorted(
            (e["bssid"], name if any(name) else b"", e["channel"], e["width_mhz"], e["rssi_median_dbm"])
            for e, name in zip(expected, names, strict=True)
        ), path.name
        assert survey.warnings == []


FORMS = {
    "pcap": pcap(PACKETS),
    "big-endian": pcap(PACKETS, order=">"),
    "nanoseconds": pcap(PACKETS, magic=0xA1B23C4D),
    "big-endian nanoseconds": pcap(PACKETS, order=">", magic=0xA1B23C4D),
    "flags beside the link type": pcap(PACKETS, link=0x24000000 | RADIOTAP),
    "pcapng": pcapng(NUMBERED),
    "big-endian pcapng": pcapng(NUMBERED, order=">"),
    "other blocks": pcapng(NUMBERED[:1])
    + block(5, bytes(12))
    + block(3, struct.pack("<I", len(PACKETS[1])) + PACKETS[1]),
    "sections": pcapng([], [BARE]) + pcapng(NUMBERED[:1], order=">") + pcapng(NUMBERED[1:]),
    "gzip": gzip.compress(pcap(PACKETS)),
    "gzip in two members": gzip.compress(pcapng(NUMBERED)[:7]) + gzip.compress(pcapng(NUMBERED)[7:]),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_file_formats(content):
    survey = read_survey(content, "test")
    assert (brief(survey.sightings), survey.listened_mhz, survey.warnings) == (BOTH, {2437, 2462}, [])


def test_each_interface_has_its_own_link_type():
    packets = [(0, beacon(C)), (1, PACKETS[0]), (2, beacon(B, ds(11)))]
    survey = read_survey(pcapng(packets, [ETHERNET, RADIOTAP, BARE]), "test")
    assert brief(survey.sightings) == [BOTH[0], (B, b"", 11, 20, None)]
    assert survey.listened_mhz == {2437, 2462}
    assert survey.warnings == ["test: its Ethernet packets are ignored"]


@pytest.mark.parametrize("form", ["pcap", "pcapng"])
def test_a_cut_keeps_the_packets_before_it(form):
    whole = FORMS[form]
    first = len(pcap(PACKETS[:1]) if form == "pcap" else pcapng(NUMBERED[:1]))
    for size in range(first + 1, len(whole)):
        survey = read_survey(whole[:size], "test")
        assert brief(survey.sightings) == BOTH[:1]
        assert survey.warnings == ["test is cut off after packet 1; read up to there"], size - first


def test_cut_off_compression_keeps_what_came_before():
    rng = random.Random(6)
    packed = gzip.compress(pcap(PACKETS + [radiotap(rng.randbytes(200)) for _ in range(50)]))
    survey = read_survey(packed[: len(packed) // 2], "test")
    assert brief(survey.sightings) == BOTH
    assert "gzip compression is cut off" in survey.warnings[-1]


@pytest.mark.parametrize("rest", [bytes(5000), b"\xff" * 5000, struct.pack("<4I", 6, 1 << 30, 1 << 30, 0)])
@pytest.mark.parametrize("form", ["pcap", "pcapng"])
def test_damage_is_reported(form, rest):
    survey = read_survey(FORMS[form] + rest, "test")
    assert brief(survey.sightings) == BOTH
    assert "after packet 2; read up to there" in survey.warnings[0]


def test_a_short_snap_length_is_not_a_bad_checksum():
    packet = radiotap(with_fcs(beacon(A, ssid(b"cafe") + ds(6) + ht(6, 1))), flags=0x10)
    survey = read_survey(pcap([packet], snap=len(packet) - 10), "test")
    assert brief(survey.sightings) == BOTH[:1]
    assert "only in part" in survey.notes[0]


def test_checksums_that_no_header_mentions_are_still_checked():
    good = with_fcs(beacon(A))
    flipped = good[:21] + b"\x11" + good[22:]
    survey = read_survey(pcap([flipped, good, good], BARE), "test")
    assert [sighting.bssid for sighting in survey.sightings] == [A]
    assert survey.notes == ["Beacons left out of test for a bad checksum: 1."]


def test_any_frame_shows_where_the_card_listened():
    survey = read_survey(pcap([*silence(2412), radiotap(beacon(A), 2432)]), "test")
    assert survey.listened_mhz == {2412, 2432}


def test_hidden_and_revealed_names_are_one_network():
    frames = [
        beacon(A, ssid(b"")),
        beacon(A, ssid(bytes(4))),
        beacon(A, ssid(b"cafe"), kind=0x50),
        beacon(A, ssid(b"")),
    ]
    assert brief(read_survey(pcap(map(radiotap, frames)), "test").sightings) == BOTH[:1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (pcap([bytes(60)], ETHERNET), "holds Ethernet packets, not 802.11 frames; capture in monitor mode"),
        (pcapng([(0, bytes(60))], [201]), "holds link type 201 packets"),
        (FORMS["pcap"][:10], "header is cut off"),
        (FORMS["pcapng"][:20], "header is cut off"),
        (FORMS["gzip"][:12], "gzip file that is cut off"),
        (b"PK\x03\x04" + bytes(40), "unpack it"),
        (b"snoop\0\0\0" + bytes(40), "editcap"),
        (bytes(range(256)), "not a text file"),
        (gzip.compress(b"x" * (9 << 20)), "the limit is 8 MB"),
        (b"", "is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_survey(content, "test")


def test_damaged_files_are_read_or_refused():
    rng = random.Random(7)
    read, refused = 0, 0
    for _ in range(1500):
        try:
            read += bool(read_survey(mutated(rng.choice(list(FORMS.values())), rng), "test").sightings)
        except InputError as error:
            assert "test" in str(error)
            refused += 1
    assert read > 300 and refused > 50
