"""What keeps one radio where it is: the price of a move, the hold time and the quiet window."""

from __future__ import annotations

import math

from dcaad.agent.events import RadioState
from dcaad.config.settings import DAY_MIN, Settings, time_of_day
from dcaad.model.cost import COST_ONE

_PRICED_CLIENTS = 5
_REVIEW_DISCOUNT = 100


class Calm:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.moved_at = -math.inf
        self.first = True  # it has not yet been free in a round
        self.asked = False  # the owner has asked for a new plan
        self.review_from = math.inf  # from then on, one round corrects what the first few readings got wrong
        self._clock: tuple[float, float] | None = None  # the minute of the day, and when it was read

    def set_clock(self, minute_of_day: float | None, now: float) -> None:
        self._clock = None if minute_of_day is None else (minute_of_day, now)

    def full_price(self, state: RadioState) -> int:
        clients = min(state.active_clients, _PRICED_CLIENTS)
        return round((self.settings.move_price + self.settings.client_price * clients) * COST_ONE)

    def price(self, state: RadioState, now: float) -> int:
        if self.first or self.asked:
            return 0
        return self.full_price(state) // (_REVIEW_DISCOUNT if now >= self.review_from and not state.clients else 1)

    def hold_left(self, now: float) -> float:
        return 0.0 if self.asked else max(0.0, self.moved_at + self.settings.hold_time - now)

    def window_wait(self, now: float) -> float:
        """Seconds until the quiet window opens: 0 inside it, and without one."""
        if self.settings.quiet_window is None or self.asked:
            return 0.0
        if self._clock is None:
            return math.inf
        begin, end = self.settings.quiet_window
        into = (self._clock[0] + (now - self._clock[1]) / 60 - begin) % DAY_MIN
        return 0.0 if into < ((end - begin) % DAY_MIN or DAY_MIN) else (DAY_MIN - into) * 60

    def may_interrupt(self, state: RadioState, now: float) -> bool:
        """Whether the service may stop for a radar check."""
        return not state.clients or (
            self.settings.quiet_window is not None and not self.asked and not self.window_wait(now)
        )

    def why_held(self, now: float) -> str | None:
        if self.hold_left(now):
            return f"it changed channel within the hold time of {self.settings.hold_time} s"
        if self.window_wait(now) and self.settings.quiet_window:
            begin, end = map(time_of_day, self.settings.quiet_window)
            return f"it moves only in the quiet window, from {begin} to {end}"
        return None
