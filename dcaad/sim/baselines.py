"""What two planners in common use would choose for a site. Each returns a channel for every movable AP."""

from __future__ import annotations

import random

from dcaad.model.channel import Channel, locate
from dcaad.model.choices import Neighbour
from dcaad.model.problem import cost_against
from dcaad.model.site import Site

_COMMON = {("2g", 1), ("2g", 6), ("2g", 11)}

# The constants of hostapd's src/ap/acs.c. The weights are in hundredths, by distance in MHz.
_ACS_WEIGHTS_2G = {0: 100, -5: 85, 5: 85, -10: 55, 10: 55}
_ACS_COMMON_BIAS = 0.8
_ACS_IDLE = 1_000_000_000  # an empty channel's factor is above 0, so the bias acts there too; 1/80 of a loud AP

# The constants of OpenWiFi's unmanaged_aware optimizer.
_OPENWIFI_FOREIGN_LOAD = 2
_OPENWIFI_MANAGED_LOAD = 1
_OPENWIFI_WINDOW_2G = 4  # channel numbers either side


def hostapd_acs(site: Site, seed: int = 0) -> dict[str, Channel]:
    """Each AP takes the least busy channel, once, as it starts.

    A site has no busy times, so a traffic model stands in: all APs carry the same traffic, and each keeps a channel
    busy in proportion to alpha times overlap. The APs start one by one in random order, which is the best case:
    APs that start together do not see each other.
    """
    running = {ap.id: site.present[ap.id] for ap in site.aps if ap.fixed}
    movable = [ap for ap in site.aps if not ap.fixed]
    for ap in random.Random(seed).sample(movable, len(movable)):
        around = [(running[other], alpha) for other, alpha in site.heard[ap.id].items() if other in running]
        busy = _survey(ap.channels, around)
        running[ap.id] = min(sorted(ap.channels), key=lambda channel: _acs_factor(channel, busy))
    return {ap.id: running[ap.id] for ap in movable}


def _survey(channels: tuple[Channel, ...], around: list[Neighbour]) -> dict[int, int]:
    """How busy each frequency is. As with hostapd's `chanlist`, only those that the AP may use are surveyed."""
    busy = {}
    for freq in {part for channel in channels for part in channel.parts_mhz}:
        if place := locate(freq):
            busy[freq] = _ACS_IDLE + cost_against(Channel(*place, 20, freq), around)
    return busy


def _acs_factor(channel: Channel, busy: dict[int, int]) -> float:
    weights = _ACS_WEIGHTS_2G if channel.band == "2g" else {0: 1}
    readings = [
        (weight, busy[part + away])
        for part in channel.parts_mhz
        for away, weight in weights.items()
        if part + away in busy
    ]
    mean = sum(weight * reading for weight, reading in readings) / sum(weight for weight, _ in readings)
    return mean * _ACS_COMMON_BIAS if _is_common(channel) else mean


def openwifi(site: Site, seed: int = 0) -> dict[str, Channel]:
    """One central greedy pass, from the AP that hears most. It counts neighbours and ignores their signal."""
    rng = random.Random(seed)
    placed = {ap.id: (site.present[ap.id], _OPENWIFI_FOREIGN_LOAD) for ap in site.aps if ap.fixed}
    band = {ap.id: ap.band for ap in site.aps}
    heard = {name: [other for other in others if band[other] == band[name]] for name, others in site.heard.items()}
    movable = [ap for ap in site.aps if not ap.fixed]
    for ap in sorted(movable, key=lambda ap: -len(heard[ap.id])):
        around = [placed[other] for other in heard[ap.id] if other in placed]
        loads = {mine: sum(load for theirs, load in around if _counts(mine, theirs)) for mine in sorted(ap.channels)}
        empty = [channel for channel, load in loads.items() if not load]
        if ap.current and ap.current in empty:
            chosen = ap.current
        elif empty:
            chosen = rng.choice([channel for channel in empty if _is_common(channel)] or empty)
        else:
            chosen = min(loads, key=loads.__getitem__)
        placed[ap.id] = chosen, _OPENWIFI_MANAGED_LOAD
    return {ap.id: placed[ap.id][0] for ap in movable}


def _counts(mine: Channel, theirs: Channel) -> bool:
    """Whether OpenWiFi holds a neighbour against a channel. It looks at the neighbour's primary alone."""
    if mine.band == "2g":
        return abs(mine.number - theirs.number) <= _OPENWIFI_WINDOW_2G
    return theirs.freq_mhz in mine.parts_mhz


def _is_common(channel: Channel) -> bool:
    return (channel.band, channel.number) in _COMMON
