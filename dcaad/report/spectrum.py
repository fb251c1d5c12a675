"""One band as a radio hears it, with the channels that it may take. Drawn in the terminal and on pages."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dcaad.model.channel import NUMBERS, Channel, frequency
from dcaad.report.words import VISIBLE_COST, cost_text

QUIET_DBM = -95.0  # the foot of a chart
LOUD_DBM = -35.0  # its top
_MOST_CAUSES = 3
_REACH_MHZ = 12.5  # channels 1, 6 and 11 leave no gap between them


class Signal(NamedTuple):
    """One physical radio."""

    channel: Channel
    rssi_dbm: float | None
    name: str
    own: bool = False  # the user's, so no interference


class Option(NamedTuple):
    channel: Channel
    cost: float | None  # None: not listened to, which is not the same as empty
    advised: bool = False
    present: bool = False
    causes: str = ""
    age: str = ""

    @property
    def marks(self) -> str:
        return ", ".join(word for word, holds in (("now", self.present), ("advised", self.advised)) if holds)


@dataclass(frozen=True)
class Spectrum:
    """It has at least one signal or option."""

    band: str
    signals: Sequence[Signal]
    options: Sequence[Option]

    @property
    def span_mhz(self) -> tuple[int, int]:
        channels = [signal.channel for signal in self.signals] + [option.channel for option in self.options]
        spans = [edges(channel) for channel in channels] + [(2402, 2472)] * (self.band == "2g")
        return min(low for low, _ in spans), max(high for _, high in spans)

    @property
    def ticks(self) -> list[int]:
        """The channel numbers in the span, those that most need a label first."""
        low, high = self.span_mhz
        options = sorted(self.options, key=lambda option: (not option.advised, not option.present))
        inside = [number for number in NUMBERS[self.band] if low + 10 <= frequency(self.band, number) <= high - 10]
        return list(dict.fromkeys([option.channel.number for option in options] + inside))

    def unheard(self, freq_mhz: float) -> bool:
        """Whether silence at this frequency proves nothing: the nearest option was not listened to, or none is near."""
        near = [
            (abs(freq_mhz - part), option.cost is None)
            for option in self.options
            for part in option.channel.parts_mhz
            if abs(freq_mhz - part) <= _REACH_MHZ
        ]
        return min(near, default=(0, True))[1]


def height_of(rssi_dbm: float | None) -> float:
    """Up to 1, and never too low to see. An unknown signal counts as loud, so it is drawn so."""
    level = LOUD_DBM if rssi_dbm is None else rssi_dbm
    return min(1.0, max(0.04, (level - QUIET_DBM) / (LOUD_DBM - QUIET_DBM)))


def edges(channel: Channel) -> tuple[int, int]:
    """The lowest and highest frequency of a block, in MHz."""
    return channel.center_mhz - channel.width_mhz // 2, channel.center_mhz + channel.width_mhz // 2


def blame(causes: Iterable[tuple[str, float]]) -> str:
    """The first few names that add a visible cost, each with its share."""
    visible = [f"{name} ({cost_text(cost)})" for name, cost in causes if cost >= VISIBLE_COST]
    more = f" and {len(visible) - _MOST_CAUSES} more" if len(visible) > _MOST_CAUSES else ""
    return ", ".join(visible[:_MOST_CAUSES]) + more
