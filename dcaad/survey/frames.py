"""Beacons and probe responses, from a monitor or a capture. Anyone can send these, and nothing here raises."""

from __future__ import annotations

from functools import lru_cache
from zlib import crc32

from scapy.layers.dot11 import Dot11

from dcaad.model.sighting import Sighting
from dcaad.survey.elements import decode_bss
from dcaad.survey.headers import Reception, radiotap

_KINDS = (b"\x80", b"\x50")  # the first byte of a beacon and of a probe response
_HEADER = 24
_HT_CONTROL = 4
_FIXED_FIELDS = 12  # timestamp, interval and capabilities
_FCS = 4
_CRC_RESIDUE = 0x2144DF1C  # the CRC of any bytes followed by their own CRC
_LONGEST_BODY = 2304
_PROTECTED, _ORDER = 0x40, 0x80
_NOBODY = ("00:00:00:00:00:00", "ff:ff:ff:ff:ff:ff")
_CACHED = 512  # a network has a few forms of its beacon, since the traffic map counts down


class FrameReader:
    """Remembers what it has dissected, because a network sends the same beacon ten times a second."""

    def __init__(self) -> None:
        self._sender = lru_cache(_CACHED)(_sender)
        self._decode = lru_cache(_CACHED)(decode_bss)

    def read(self, packet: bytes) -> list[Sighting]:
        """The networks that one radiotap frame announces: none if it is of another kind, or damaged."""
        reception = radiotap(packet)
        if not is_announcement(reception) or reception.damaged:
            return []
        verified = ends_in_fcs(reception.frame)
        return self.sightings(reception, verified) if verified or not reception.has_fcs else []

    def sightings(self, reception: Reception, with_fcs: bool) -> list[Sighting]:
        """The networks in an announcement that the caller has found sound."""
        frame = reception.frame
        bssid, start = self._sender(frame[:2], frame[10:22])
        if bssid is None:
            return []
        elements = frame[start : min(len(frame) - _FCS * with_fcs, _HEADER + _LONGEST_BODY)]
        found = self._decode(bssid, elements, reception.freq_mhz, None)
        return [Sighting(s.bssid, s.ssid, s.channel, reception.rssi_dbm, *s[4:]) for s in found]


def is_announcement(reception: Reception) -> bool:
    return reception.frame.startswith(_KINDS) and len(reception.frame) >= _HEADER + _FIXED_FIELDS


def ends_in_fcs(frame: bytes) -> bool:
    return crc32(frame) == _CRC_RESIDUE


def _sender(control: bytes, addresses: bytes) -> tuple[str | None, int]:
    """The BSSID, and where the elements start. The parts of a header that change with every frame are left out."""
    header = Dot11(control + bytes(8) + addresses + bytes(2))
    flags = int(header.FCfield)
    bssid = header.addr2 if header.addr3 in _NOBODY else header.addr3  # early mesh nodes name no BSSID
    start = _HEADER + (_HT_CONTROL if flags & _ORDER else 0) + _FIXED_FIELDS
    return None if flags & _PROTECTED or bssid in _NOBODY else bssid, start
