"""Which channels are worth choosing from, and which primary to take inside a block."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from dcaad.model.channel import NUMBERS, Channel, centers, frequency, make_channel

Neighbour = tuple[Channel, int]  # where it is, and its alpha

RADAR_MHZ = range(5260, 5721)  # channels 52 to 144
RARE_5G = frozenset({169, 173, 177})  # legal in places, but many clients cannot see them


def channels_of(numbers: Iterable[int], band: str, width_mhz: int) -> tuple[Channel, ...]:
    """The listed primaries that exist in this band at this width."""
    return tuple(make_channel(n, band, width_mhz) for n in dict.fromkeys(numbers) if centers(band, n, width_mhz))


def on_radar_channels(channel: Channel) -> bool:
    """Whether any part is where radar rules usually apply. On a router, the kernel's rules decide instead."""
    return any(part in RADAR_MHZ for part in channel.parts_mhz)


def rare_parts(channel: Channel) -> set[int]:
    """The channels in its block that many clients cannot see."""
    return {number for number in RARE_5G if frequency("5g", number) in channel.parts_mhz}


def default_channels(band: str, width_mhz: int = 20, radar: bool = False) -> tuple[Channel, ...]:
    """Channels whose blocks do not overlap and that nearly every client can see.

    That leaves out 12 to 14, 144, and 169 upwards, and takes only the preferred scanning channels of
    6 GHz. No two 40 MHz blocks fit apart below channel 12, so there it is the two furthest apart.
    """
    if band == "2g":
        return channels_of((1, 6, 11) if width_mhz == 20 else (1, 11), band, width_mhz)
    if band == "6g":
        return channels_of(range(5, 230, 16), band, width_mhz)
    return tuple(
        channel
        for channel in channels_of(NUMBERS[band], band, width_mhz)
        if channel.number != 144 and not rare_parts(channel) and (radar or not on_radar_channels(channel))
    )


def distinct_blocks(channels: Sequence[Channel], current: Channel | None) -> tuple[Channel, ...]:
    """One channel per block, since cost depends on the block alone. The current one stands for its own."""
    blocks: dict[tuple[int, int], Channel] = {}
    for channel in channels:
        if channel.block not in blocks or channel == current:
            blocks[channel.block] = channel
    return tuple(blocks.values())


def line_up(chosen: Channel, channels: Sequence[Channel], neighbours: Iterable[Neighbour]) -> Channel:
    """The primary inside the chosen block that the loudest neighbours use, else the first permitted.

    Radios that share spectrum take turns best when they share the primary, on which each senses the other.
    """
    weight = {channel.freq_mhz: 0 for channel in channels if channel.block == chosen.block}
    for channel, alpha in neighbours:
        # A narrower neighbour is better off outside our primary, where we can fall back beside it.
        if channel.freq_mhz in weight and channel.width_mhz >= chosen.width_mhz:
            weight[channel.freq_mhz] += alpha
    return max((c for c in channels if c.block == chosen.block), key=lambda c: weight[c.freq_mhz])
