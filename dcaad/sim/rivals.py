"""What the agents of Simple-ADOPT and Local-Coord share: what each knows at the start, and how they talk."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from dcaad.model.channel import Channel
from dcaad.model.problem import Variable
from dcaad.sim.timeline import Timeline

MEAN_DELAY_S = 0.01

Message = TypeVar("Message")


def own_costs(variable: Variable) -> dict[Channel, int]:
    """What each channel costs whatever the others do: its fixed neighbours, and the price of moving there."""
    return {
        channel: variable.outside[index] + (variable.move_price if variable.moves_to(channel) else 0)
        for index, channel in enumerate(variable.channels)
    }


class Mail(Generic[Message]):
    """Nothing is lost, but seeded delays let any message overtake any other."""

    def __init__(self, rng: random.Random) -> None:
        self.timeline = Timeline()
        self.inboxes: dict[str, Callable[[str, Message], None]] = {}  # each is called with the sender and the message
        self.sent = 0  # one send to several receivers is one
        self._rng = rng

    def send(self, sender: str, receivers: Sequence[str], message: Message) -> None:
        self.sent += bool(receivers)
        for receiver in receivers:
            self.timeline.after(self._rng.expovariate(1 / MEAN_DELAY_S), self.inboxes[receiver], sender, message)

    def run(self, clock: Callable[[], float], deadline: float, max_messages: float = math.inf) -> None:
        """Go on until nothing is left to happen, or a limit is reached."""
        while self.sent < max_messages and clock() < deadline and self.timeline.step():
            pass
