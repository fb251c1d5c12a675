"""The best channel of one band for one radio that has no peers: the least sum of alpha times overlap."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from dcaad.model.channel import Channel
from dcaad.model.choices import distinct_blocks, line_up
from dcaad.model.cost import as_number, overlap
from dcaad.model.problem import cost_against
from dcaad.survey.advice_format import Advice, Candidate


class Foreign(NamedTuple):
    """One physical radio of somebody else."""

    radio: str
    channel: Channel
    alpha: int


def cost_of(channel: Channel, foreign: Sequence[Foreign]) -> int:
    return cost_against(channel, ((other.channel, other.alpha) for other in foreign))


def advise(
    channels: Sequence[Channel], foreign: Sequence[Foreign], current: Channel | None, known: Callable[[Channel], bool]
) -> Advice:
    """Among `channels`, of one band and width, those that are `known` compete. Ties go to the present one."""
    neighbours = [(other.channel, other.alpha) for other in foreign]
    blocks = [c if c == current else line_up(c, channels, neighbours) for c in distinct_blocks(channels, current)]
    costs = {channel: cost_of(channel, foreign) for channel in channels if known(channel)}
    best = min((c for c in blocks if c in costs), key=lambda c: (costs[c], c != current), default=None)
    in_order = sorted(blocks, key=lambda channel: channel.center_mhz)
    return {
        "band": channels[0].band,
        "channel": best.number if best else None,
        "width_mhz": channels[0].width_mhz,
        "center_mhz": best.center_mhz if best else None,
        "costs": {str(channel.number): as_number(costs[channel]) for channel in sorted(costs)},
        "not_listened": sorted(channel.number for channel in channels if channel not in costs),
        "candidates": [_candidate(channel, costs.get(channel), foreign) for channel in in_order],
        "current": current.number if current else None,
        "narrower": None,
    }


def _candidate(channel: Channel, cost: int | None, foreign: Sequence[Foreign]) -> Candidate:
    shares = sorted((-other.alpha * overlap(channel, other.channel), other.radio) for other in foreign)
    return {
        "channel": channel.number,
        "center_mhz": channel.center_mhz,
        "cost": None if cost is None else as_number(cost),
        "causes": [{"radio": radio, "cost": as_number(-share)} for share, radio in shares if share],
    }
