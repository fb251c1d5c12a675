"""How the agents of Simple-ADOPT and Local-Coord talk."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from dcaad.model.problem import own_costs as own_costs  # released here too
from dcaad.sim.timeline import Timeline

MEAN_DELAY_S = 0.01

Message = TypeVar("Message")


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
