"""Builds elements, frames and capture files byte by byte, from the standards and not from the code under test."""

import struct
import zlib

A, B, C = "00:11:22:00:00:10", "00:33:44:00:01:20", "00:55:66:00:02:30"
RADIOTAP, BARE, ETHERNET = 127, 105, 1


def element(number, *body):
    data = b"".join(part if isinstance(part, bytes) else bytes([part]) for part in body)
    return bytes([number, len(data)]) + data


def ssid(name):
    return element(0, name)


def ds(channel):
    return element(3, channel)


def ht(primary, secondary=0, segment2=0):
    """`secondary` is 1 for above and 3 for below."""
    return element(61, primary, secondary and secondary | 0x04, struct.pack("<H", segment2 << 5), bytes(18))


def vht(code, segment0, segment1=0):
    return element(192, code, segment0, segment1, b"\xfc\xff")


def he6(primary, code, segment0, segment1=0):
    return element(255, 36, b"\0\0\x02", bytes(3), primary, code, segment0, segment1, 6)


def eht(code, segment0, segment1=0):
    return element(255, 106, 1, bytes(4), code, segment0, segment1)


def profile(index, name):
    return element(0, element(83, b"\x01\0"), ssid(name), element(85, index))


def report(operating_class, channel, *bssids):
    entries = b"".join(b"\xff" + address(bssid) + bytes(6) for bssid in bssids)
    return element(201, (len(bssids) - 1) << 4, 13, operating_class, channel, entries)


def address(text):
    return bytes.fromhex(text.replace(":", ""))


def beacon(bssid=A, elements=None, kind=0x80, flags=0):
    elements = ssid(b"cafe") + ds(6) if elements is None else elements
    header = bytes([kind, flags, 0, 0]) + b"\xff" * 6 + address(bssid) * 2 + bytes(2)
    return header + (bytes(4) if flags & 0x80 else b"") + bytes(8) + b"\x64\0\x01\x04" + elements


def with_fcs(frame):
    return frame + struct.pack("<I", zlib.crc32(frame))


def radiotap(frame, freq=2437, dbm=-60, flags=0):
    fields = struct.pack("<BxHH", flags, freq, 0) + (b"" if dbm is None else struct.pack("<b", dbm))
    return struct.pack("<xxHI", 8 + len(fields), 0x0A if dbm is None else 0x2A) + fields + frame


def silence(*freqs):
    """A client's acknowledgement on each frequency: they were listened to, and no network is there."""
    return [radiotap(b"\xd4\0\0\0" + address(C), freq) for freq in freqs]


def pcap(packets, link=RADIOTAP, order="<", magic=0xA1B2C3D4, snap=65535):
    records = (struct.pack(order + "4I", 1, 0, len(p[:snap]), len(p)) + p[:snap] for p in packets)
    return struct.pack(order + "IHH4I", magic, 2, 4, 0, 0, snap, link) + b"".join(records)


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def pcapng(packets, links=(RADIOTAP,), order="<"):
    """Each packet comes with the number of its interface."""
    blocks = [block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)]
    blocks += [block(1, struct.pack(order + "HHI", link, 0, 0), order) for link in links]
    blocks += [block(6, struct.pack(order + "5I", at, 0, 0, len(p), len(p)) + p, order) for at, p in packets]
    return b"".join(blocks)


def mutated(data, rng):
    """With a few bytes changed, dropped or added, and perhaps cut off."""
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice((0, 1, 1, 1, 4))] = rng.randbytes(rng.choice((0, 1, 1, 1, 4)))
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.2 else data)


def brief(sightings):
    return [(s.bssid, s.ssid, s.channel.number, s.channel.width_mhz, s.rssi_dbm) for s in sightings]
