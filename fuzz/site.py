"""Site files, with the scans that stand in them."""

import json
from unittest.mock import patch

from dcaad.config.site_file import MAX_APS, MAX_LINKS, read_site
from dcaad.errors import InputError
from dcaad.model.cost import ALPHA_ONE


def check(data: bytes) -> None:
    """A file is refused by name, or gives a site that the solver can be handed. The first byte picks `--channels`."""
    channels = (None, None, (1, 6, 11), (36, 40, 5))[sum(data[:1]) % 4]
    messages: list[str] = []
    try:
        with patch("os.path.isfile", return_value=False):  # a made-up scan path must not open anything
            site = read_site(data[1:], "file", messages.append, channels)
    except InputError as error:
        assert str(error).startswith("file") and len(str(error)) < 2000, error
        return
    assert all(message.startswith("file") for message in messages), messages
    ids = {ap.id for ap in site.aps}
    assert 0 < len(ids) == len(site.aps) <= MAX_APS
    assert len({frozenset(link[:2]) for link in site.links}) == len(site.links) <= MAX_LINKS
    assert all(a != b and {a, b} <= ids and 0 <= alpha <= ALPHA_ONE for a, b, alpha in site.links)
    for ap in site.aps:
        ap.id.encode()
        assert ap.current or ap.channels
        assert len({(channel.band, channel.width_mhz) for channel in ap.channels}) <= 1
    problem = site.problem()
    plan = {variable.id: variable.channels[-1] for variable in problem.variables}
    assert site.cost(site.with_primaries(plan)) == problem.cost(plan)


_HOUSE = """channels: [1, 6, 11]  # for all
aps:
  - {id: hall, channel: 6}
  - &attic {id: attic, channels: 1-11}
  - <<: *attic
    id: 010
  - {id: no, channel: 3, width_mhz: 40, fixed: true}
links:
  - {a: hall, b: attic, rssi_dbm: -61}
  - {a: hall, b: no, alpha: "0,4"}
  - {a: 010, b: Attic}
"""
_WIDE = {
    "note": "caf\u00e9",
    "width_mhz": 80,
    "aps": [
        {"id": 1, "channel": 44, "channels": ["36-64", 149]},
        {"id": "b", "band": "6g", "channel": 37, "width_mhz": 320, "center_mhz": 6265, "pin": True},
        {"id": "c", "band": "6 GHz"},
    ],
    "links": [{"a": "b", "b": "c", "alpha": 1e-1}, {"a": 1, "b": "c", "rssi_dbm": None}],
}
_SCANNED = """aps:
  - id: hall
    bssids: [02:00:00:00:01:00]
    scan: |
      BSS 02:00:00:00:02:00(on wlan0)
      \tfreq: 2437
      \tsignal: -61.00 dBm
      \tSSID: home
      BSS 02:00:00:00:09:00(on wlan0)
      \tfreq: 2412
      \tsignal: -70.00 dBm
      \tSSID: cafe
  - id: attic
    bssids: 0200.0000.0200
    scan: '{"results": [{"bssid": "02:00:00:00:01:00", "channel": 11, "signal": -65}]}'
"""
SEEDS = [
    b"\0" + _HOUSE.encode(),
    b"\2" + f"$ cat site.yaml\n{_HOUSE}$ ".encode("utf-16"),
    b"\0" + json.dumps(_WIDE).encode(),
    b"\3" + json.dumps(_WIDE, indent=1, ensure_ascii=False).encode("cp1252"),
    b"\0" + _SCANNED.encode(),
]
_NAMES = "aps links id channel channels band width_mhz center_mhz fixed pin bssids scan rssi_dbm alpha note <<"
WORDS = [
    *(f"{name}: ".encode() for name in _NAMES.split()),
    *(word.encode() for word in ("2g", "5g", "6g", "40", "160", "320", "14", "165", "233", "null", "true", "NaN")),
    *(word.encode() for word in ("\n  - ", "\n    ", "\n---\n", "&a ", "*a", "!!str ", "\\ud800", "\ufeff", "\r\n")),
    *(bytes([mark]) for mark in b"'\"\\#\t\n:-,[]{}?|>"),
]
