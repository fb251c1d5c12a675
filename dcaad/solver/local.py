"""Local search: good plans at once, better ones with time, and no proofs.

For each variable it keeps what every channel would cost there as things stand. These costs are lanes of one long
integer, so a move takes one addition per neighbour, and one subtraction finds all channels under a threshold.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from math import log
from random import Random

from dcaad.solver.meter import Meter
from dcaad.solver.network import Bounds, Network, connected

_VISIT_WORK = 4  # the update of one neighbour is 1
_DRAWS = 1024
_HEAT = (0.1, 0.4)  # the range that each run draws from, as a part of the typical gap between two channels
_COOLING_PERCENT = 85
_PATCH_SIZE = (12, 50)
_PATCH_SWEEPS = 30
_PATCH_WORK = 1.5  # for each unit that goes to the whole network


class Walk:
    """A plan that changes one move at a time. `bounds` is offered every improvement."""

    def __init__(self, network: Network, bounds: Bounds, meter: Meter) -> None:
        self._network = network
        self._bounds = bounds
        self._meter = meter
        self._work = 0  # not yet on the meter
        self._bits = bits = network.ceiling.bit_length() + 2  # room for a cost, a threshold and a clear top bit
        self._lane = (1 << bits) - 1
        self._ones = ((1 << bits * len(network.overlap)) - 1) // self._lane
        self._rows = [sum([value << bits * b for b, value in enumerate(row)]) for row in network.overlap]
        self._tops = [sum([1 << bits * (a + 1) - 1 for a in costs]) for costs in network.costs]
        self.values = values = bounds.values[:]
        self.cost = bounds.upper
        self._lanes = [
            sum([cost << bits * a for a, cost in costs.items()])
            + sum([w * self._rows[values[j]] for j, w in links.items()])
            for costs, links in zip(network.costs, network.links, strict=True)
        ]

    def settle(self, members: Sequence[int]) -> bool:
        """Moves each of these to its cheapest channel, without a look at the time. Says whether any moved."""
        before = self.cost
        for i in members:
            lanes = self._lanes[i]
            while cheaper := self._under(i, self._cost_on(i, self.values[i]) - 1, lanes):
                self._move(i, cheaper.bit_length() // self._bits - 1)
        self._work += 2 * _VISIT_WORK * len(members)
        self._bounds.offer(self.values, self.cost)
        return self.cost < before

    def descend(self, members: Sequence[int]) -> None:
        """Settles these until none moves."""
        while self.settle(members):
            self._pay()

    def retry(self, members: Sequence[int], sweeps: int, rng: Random) -> None:
        """Anneals these with the rest held fixed, and keeps of the outcome what is no worse."""
        before = {i: self.values[i] for i in members}
        self._anneal(members, sweeps, rng)
        self.descend(members)
        self._swap_chains(members)
        # Groups of changes with no link between them gain or lose independently.
        for group in connected(self._network.links, [i for i in members if self.values[i] != before[i]]):
            self._move_if_better({i: before[i] for i in group})
        self._bounds.offer(self.values, self.cost)

    def improve(self, seed: int) -> Iterator[None]:
        """Anneals ever longer, in turn the whole network and patches of it, until the bounds meet."""
        everyone = range(len(self.values))
        rng = Random(seed)
        sweeps = 10.0
        while not self._bounds.proved:
            start = self._meter.work
            self.retry(everyone, int(sweeps), rng)
            left = (self._meter.work - start) * _PATCH_WORK
            yield
            while left > 0 and len(everyone) > 2 * _PATCH_SIZE[0] and not self._bounds.proved:
                start = self._meter.work
                patch = self._patch(rng.choice(everyone), rng.randint(*_PATCH_SIZE))
                self.retry(patch, _PATCH_SWEEPS, rng)
                left -= self._meter.work - start
                yield
            sweeps *= 1.25

    def _anneal(self, members: Sequence[int], sweeps: int, rng: Random) -> None:
        """Each visit draws a threshold above the present cost, and moves to some other channel under it."""
        lanes, values, tops, bits, lane, ones = self._lanes, self.values, self._tops, self._bits, self._lane, self._ones
        all_tops = ones << bits - 1
        others = [all_tops ^ 1 << bits * (a + 1) - 1 for a in range(len(self._rows))]
        lower = [(1 << bits * a) - 1 for a in range(len(self._rows))]
        draws = _exponential_draws()
        hot = self._typical_gap(members, rng) * int(rng.uniform(*_HEAT) * 256) >> 8
        most = self._network.ceiling // 8  # no draw is above 8
        for sweep in range(sweeps):
            temperature = min(most, hot - hot * _COOLING_PERCENT * sweep // (100 * sweeps))
            for start in range(0, len(members), 64):
                some = members[start : start + 64]
                first = int(rng.random() * _DRAWS)
                for i, draw in zip(some, draws[first : first + 64], strict=False):
                    costs, value = lanes[i], values[i]
                    threshold = (costs >> bits * value & lane) + (temperature * draw >> 10)
                    if open_ := (threshold * ones + all_tops - costs) & tops[i] & others[value]:
                        open_ = open_ & lower[int(rng.random() * len(lower))] or open_
                        self._move(i, open_.bit_length() // bits - 1)
                self._work += _VISIT_WORK * len(some)
                self._pay()

    def _typical_gap(self, members: Sequence[int], rng: Random) -> int:
        """How much dearer a variable's second channel is than its best: the scale on which heat matters."""
        sample = rng.sample(members, min(len(members), 32))
        pairs = [sorted([self._cost_on(i, a) for a in self._network.costs[i]])[:2] for i in sample]
        self._work += _VISIT_WORK * len(sample) * len(self._rows)
        return sum(pair[-1] - pair[0] for pair in pairs) // len(pairs) + 1

    def _swap_chains(self, members: Sequence[int]) -> None:
        """Lets linked variables on two channels trade them (a Kempe chain), which single moves cannot reach."""
        network, values = self._network, self.values
        on: list[list[int]] = [[] for _ in self._rows]
        for i in members:
            on[values[i]].append(i)
        before = self.cost + 1
        while self.cost < before:
            before = self.cost
            for a, b in combinations(range(len(on)), 2):
                both = on[a] + on[b]
                for chain in connected(network.links, both):
                    change = {i: a + b - values[i] for i in chain}
                    if all(value in network.costs[i] for i, value in change.items()):
                        self._move_if_better(change)
                on[a], on[b] = [i for i in both if values[i] == a], [i for i in both if values[i] == b]

    def _move_if_better(self, change: dict[int, int]) -> None:
        overlap, values = self._network.overlap, self.values
        twice = 0
        for i, new in change.items():
            twice += 2 * (self._cost_on(i, new) - self._cost_on(i, values[i]))
            links = self._network.links[i]
            # The lanes assume that the other end of each link stays.
            to, away = overlap[new], overlap[values[i]]
            for j in links.keys() & change.keys():
                twice += links[j] * (to[change[j]] - to[values[j]] - away[change[j]] + away[values[j]])
            self._work += 2 * len(links) + 5 * _VISIT_WORK
            self._pay()
        if twice < 0:
            for i, new in change.items():
                self._move(i, new)

    def _patch(self, centre: int, size: int) -> list[int]:
        members = grow(self._network, centre, size)
        self._work += 4 * sum(len(self._network.links[i]) for i in members)
        return members

    def _cost_on(self, i: int, value: int) -> int:
        return self._lanes[i] >> self._bits * value & self._lane

    def _under(self, i: int, threshold: int, lanes: int) -> int:
        """The top bit of each permitted lane that holds no more than the threshold."""
        return ((threshold + (1 << self._bits - 1)) * self._ones - lanes) & self._tops[i]

    def _move(self, i: int, value: int) -> None:
        lanes, bits, old = self._lanes, self._bits, self.values[i]
        self.cost += (lanes[i] >> bits * value & self._lane) - (lanes[i] >> bits * old & self._lane)
        self.values[i] = value
        change = self._rows[value] - self._rows[old]
        links = self._network.links[i]
        for j, weight in links.items():
            lanes[j] += weight * change
        self._work += len(links) + 2 * _VISIT_WORK

    def _pay(self) -> None:
        work, self._work = self._work, 0
        self._meter.spend(work)


def grow(network: Network, centre: int, size: int) -> list[int]:
    """Up to `size` variables around one, each the most heavily linked to those before it."""
    members: dict[int, None] = {}
    pull: dict[int, int] = {}
    heap = [(0, centre)]
    while heap and len(members) < size:
        _, i = heapq.heappop(heap)
        if i not in members:
            members[i] = None
            for j, weight in network.links[i].items():
                if j not in members:
                    pull[j] = pull.get(j, 0) + weight
                    heapq.heappush(heap, (-pull[j], j))
    return list(members)


@cache
def _exponential_draws() -> list[int]:
    """In 1,024ths and in random order, with enough repeated at the end to read 64 from anywhere."""
    draws = [int(-1024 * log((k + 0.5) / _DRAWS)) for k in range(_DRAWS)]
    Random(0).shuffle(draws)
    return draws + draws[:64]
