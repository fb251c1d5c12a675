"""Who is using a radio, judged by its clients' byte counters."""

from __future__ import annotations

from collections.abc import Iterable

from dcaad.system.nl80211 import Station

_ACTIVE_RATE = 2000  # bytes a second: more than an idle phone, less than a voice call
_BUSY_RATE = 8000  # over all clients: about one voice call
_SHORTEST_SAMPLE_S = 5
_LATELY_S = 75  # how long a burst of traffic counts


class Traffic:
    def __init__(self) -> None:
        self.clients = 0
        self.active_clients = 0
        self.busy = False
        self._samples: dict[str, tuple[float, Station, float]] = {}  # when, what, and the rate up to then
        self._active_until: dict[str, float] = {}

    def update(self, stations: Iterable[Station], now: float) -> None:
        self._samples = {station.address: self._sample(station, now) for station in stations}
        self._active_until = {
            address: when + _LATELY_S if rate >= _ACTIVE_RATE else self._active_until.get(address, now)
            for address, (when, _, rate) in self._samples.items()
        }
        self.clients = len(self._samples)
        self.active_clients = sum(until > now for until in self._active_until.values())
        self.busy = sum(rate for _, _, rate in self._samples.values()) >= _BUSY_RATE

    def _sample(self, station: Station, now: float) -> tuple[float, Station, float]:
        earlier = self._samples.get(station.address)
        if earlier and now - earlier[0] < _SHORTEST_SAMPLE_S:
            return earlier
        # A client that has connected anew has new counters. Those of the kernel that are used here wrap at 4 GB.
        if earlier and station.connected_s >= earlier[1].connected_s + (now - earlier[0]) - 2:
            return now, station, (station.octets - earlier[1].octets) % (1 << 32) / (now - earlier[0])
        return now, station, station.octets / max(station.connected_s, _SHORTEST_SAMPLE_S)
