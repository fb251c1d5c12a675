"""A rate limit."""

from __future__ import annotations


class Allowance:
    """Allows a burst at once, and then one use every `period_s`."""

    def __init__(self, burst: int, period_s: float) -> None:
        self._period_s = period_s
        self._burst_s = burst * period_s
        self._paid_until = -float("inf")

    def take(self, now: float) -> bool:
        paid_until = max(self._paid_until, now) + self._period_s
        if paid_until > now + self._burst_s + 1e-9:
            return False
        self._paid_until = paid_until
        return True
