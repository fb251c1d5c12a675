"""Closes the bounds of one network, by whichever exact method gets there first."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from dcaad.solver.elimination import eliminate, entries_within, work_of
from dcaad.solver.meter import Meter, Task
from dcaad.solver.network import Bounds, Network
from dcaad.solver.ordering import Order, min_fill
from dcaad.solver.search import Search, batch_size

_MOST_ORDERS = 40
_NEAR_MISS = 8  # an order whose tables are this many times too large may have a sibling that fits
_CERTAINTY = 4  # elimination is sure to finish, so it may take this many budgets at once


class Proof:
    def __init__(self, network: Network, bounds: Bounds, memory: int, meter: Meter) -> None:
        self._network = network
        self._bounds = bounds
        self._memory = memory
        self._meter = meter
        self._order: Order | None = None  # the quickest so far that fits
        self._ordering = Task(self._find_orders(), meter)
        self._search: Search | None = None
        self._searching: Task | None = None

    def prepare(self, budget: int) -> bool:
        """Looks for a better order of elimination. Says whether `attempt` has anything to do with this budget."""
        self._ordering.advance(budget // 8 if self._order else budget)
        return self.can_eliminate(budget) or self._can_search()

    def attempt(self, budget: int) -> None:
        """Spends about this much. Search that is cut short keeps its memory, and carries on at the next attempt."""
        network, bounds = self._network, self._bounds
        if self._order and self.can_eliminate(budget):
            self.release()
            values = eliminate(network, self._order.variables, self._memory, self._meter)
            bounds.offer(values, network.cost(values))
            bounds.lower = bounds.upper
        elif self._can_search():
            self._search = self._search or Search(network, bounds, batch_size(network, self._memory), self._meter)
            self._searching = self._searching or Task(self._search.steps(), self._meter)
            self._searching.advance(budget)

    def release(self) -> None:
        """Frees the memory of search, at the price of its unfinished doll."""
        self._searching = None

    def can_eliminate(self, budget: int) -> bool:
        return self._order is not None and work_of(self._order) <= budget * _CERTAINTY

    def _can_search(self) -> bool:
        return not self._search.hopeless if self._search else batch_size(self._network, self._memory) > 0

    def _find_orders(self) -> Iterator[None]:
        fitting = entries_within(self._network, self._memory)
        most, rng = fitting * _NEAR_MISS, None
        for _ in range(_MOST_ORDERS):
            order = yield from min_fill(self._network, most, self._meter, rng)
            if order:
                most = order.entries - 1
                if order.entries <= fitting:
                    self._order = order
                    if work_of(order) < 5_000 * len(self._network):  # another order would cost more than it saves
                        return
            elif not rng:
                return
            rng = rng or Random(0)
