"""Advice for the owner on what dcaad itself never changes."""

from __future__ import annotations

from dataclasses import replace

from dcaad.agent.outlook import Outlook
from dcaad.agent.permitted import permitted
from dcaad.agent.radio import Radio
from dcaad.model.channel import WIDTHS, Channel, make_channel
from dcaad.model.cost import COST_ONE, as_number

_WORTH_SAYING = COST_ONE * 3 // 10


def narrower_hint(radio: Radio, outlook: Outlook, now: float) -> str | None:
    """Names the widest width at which more than half of the interference would be gone."""
    state, here = radio.state, radio.state.channel
    if radio.section is None or here.width_mhz == 20:
        return None

    def best(channels: tuple[Channel, ...]) -> tuple[int, Channel] | None:
        heard = (channel for channel in channels if radio.listening.knows_block(channel, now))
        return min(((sum(o.cost(c) for o in outlook.everyone if o.counted), c) for c in heard), default=None)

    wide = best((here, *radio.permitted.channels))
    if wide is None or wide[0] < _WORTH_SAYING:
        return None
    for width in sorted((width for width in WIDTHS[here.band] if width < here.width_mhz), reverse=True):
        try:
            narrowed = replace(state, channel=make_channel(here.number, here.band, width))
        except ValueError:
            continue
        narrow = best(permitted(narrowed, radio.section).channels)
        if narrow and 2 * narrow[0] < wide[0]:
            return (
                f"at {width} MHz it could use channel {narrow[1].number} at a cost of {as_number(narrow[0]):.2f}, "
                f"where the best at {here.width_mhz} MHz costs {as_number(wide[0]):.2f}; "
                "the width is `htmode` in the wireless config"
            )
    return None
