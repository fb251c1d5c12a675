"""The cost of two radios hearing each other: alpha times overlap.

All three are integers, so that every CPU breaks ties alike. The constants below stand for 1.
"""

from __future__ import annotations

from functools import lru_cache

from dcaad.model.channel import Channel

ALPHA_ONE = 1_000_000
OVERLAP_ONE = 80_000  # the table's four decimals, divisible by the eight parts of 160 MHz
COST_ONE = ALPHA_ONE * OVERLAP_ONE

RSSI_FLOOR = -90.0
RSSI_CEILING = -50.0

# Monteiro et al., Table 1: two 20 MHz channels by their distance in 5 MHz steps, in ten-thousandths.
OVERLAP_TABLE = (10_000, 7_272, 2_714, 375, 54, 8, 2)


def alpha(rssi_dbm: float | None, floor: float = RSSI_FLOOR, ceiling: float = RSSI_CEILING) -> int:
    """The weight of a signal: 0 at the floor, 1 from the ceiling, and 1 when it is unknown."""
    if rssi_dbm is None:
        return ALPHA_ONE
    return round(ALPHA_ONE * min(1.0, max(0.0, (rssi_dbm - floor) / (ceiling - floor))))


@lru_cache(maxsize=4096)
def overlap(a: Channel, b: Channel) -> int:
    """The table summed over all pairs of 20 MHz parts, per part of the narrower channel, at most 1."""
    if a.band != b.band:
        return 0
    steps = ((abs(x - y) + 2) // 5 for x in a.parts_mhz for y in b.parts_mhz)  # channel 14 is off the grid
    total = sum(OVERLAP_TABLE[step] for step in steps if step < len(OVERLAP_TABLE))
    narrower = min(a.width_mhz, b.width_mhz) // 20
    return min(OVERLAP_ONE, total * (OVERLAP_ONE // OVERLAP_TABLE[0]) // narrower)


def as_number(cost: int) -> float:
    """An integer cost in the unit that people see: 1 is a full-strength neighbour on the same channel."""
    return round(cost / COST_ONE, 9)
