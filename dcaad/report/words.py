"""Numbers, times and names as people read them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from dcaad.model.channel import BAND_NAMES, Channel

VISIBLE_COST = 0.005  # anything less rounds to 0.00, and is not worth blaming or drawing


def cost_text(cost: float) -> str:
    """Two decimals. A cost too small for that is still told from none."""
    return "<0.01" if 0 < cost < VISIBLE_COST else f"{cost:,.2f}"


def signal_text(rssi_dbm: float | None) -> str:
    return "unknown" if rssi_dbm is None else f"{rssi_dbm:.0f} dBm"


def duration(seconds: float) -> str:
    seconds = max(0.0, seconds)
    for unit, name, below in ((1, "s", 90), (60, "min", 90), (3600, "h", 48)):
        if seconds / unit < below:
            return f"{seconds / unit:.0f} {name}"
    return f"{seconds / 86400:.0f} days"


def clock(seconds: float) -> str:
    """Time since the start, as h:mm:ss."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    """Like `1, 6 and 11`."""
    *most, last = map(str, items)
    return f"{', '.join(most)} and {last}" if most else last


def first_few(names: Sequence[str], most: int) -> str:
    """Like `hall, attic and 3 more`."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def network_name(ssid: str, if_hidden: str = "(hidden)") -> str:
    return ssid if ssid.strip("\0 ") else if_hidden


def channel_name(channel: Channel | None, bands: Collection[str]) -> str:
    """A channel among those of `bands`. Numbers repeat in 6 GHz, so beside another band its channels say so."""
    if channel is None:
        return "none"
    return f"{channel} in {BAND_NAMES['6g']}" if channel.band == "6g" and len(bands) > 1 else str(channel)
