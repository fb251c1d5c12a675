"""Simulated time."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from typing import Any


class Timeline:
    """Calls that are due later. Those due at the same time run in the order in which they were added."""

    def __init__(self) -> None:
        self.now = 0.0
        self._due: list[tuple[float, int, Callable[..., object], tuple[Any, ...]]] = []
        self._added = 0

    def after(self, delay: float, call: Callable[..., object], *args: Any) -> None:
        self._added += 1
        heapq.heappush(self._due, (self.now + max(delay, 0.0), self._added, call, args))

    def step(self) -> bool:
        """Run the next call. False if there was none."""
        if not self._due:
            return False
        self.now, _, call, args = heapq.heappop(self._due)
        call(*args)
        return True

    def run(self, until: float = math.inf) -> None:
        """Run everything that is due up to a time, or until nothing is left."""
        while self._due and self._due[0][0] <= until:
            self.step()
        if until < math.inf:
            self.now = max(self.now, until)
