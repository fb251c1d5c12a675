"""Whether a narrower channel would be worth suggesting to the owner."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from dcaad.model.channel import WIDTHS, Channel
from dcaad.model.choices import Neighbour
from dcaad.model.cost import COST_ONE
from dcaad.model.problem import cost_against

_WORTH_NARROWING = COST_ONE * 3 // 10  # below this, halving the width loses more than it gains


def narrower(
    best: Channel, neighbours: Sequence[Neighbour], channels_at: Callable[[int], Sequence[Channel]]
) -> Channel | None:
    """The widest narrower channel that would remove most of what `best` meets. `channels_at(width)` gives options."""
    cost = cost_against(best, neighbours)
    if cost < _WORTH_NARROWING:
        return None
    for width in reversed(WIDTHS[best.band]):
        if width < best.width_mhz and (channels := channels_at(width)):
            channel = min(channels, key=lambda channel: cost_against(channel, neighbours))
            if 2 * cost_against(channel, neighbours) < cost:
                return channel
    return None
