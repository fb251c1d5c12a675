"""Lower bounds for networks that are too hard to prove.

The costs are shared out among clusters that are small enough to solve. No plan can cost less than the sum of their
optima, since it is a plan for each of them too. Larger clusters give higher bounds, and take longer.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

from dcaad.solver.local import Walk, grow
from dcaad.solver.meter import Meter
from dcaad.solver.network import Bounds, Network
from dcaad.solver.proof import Proof

_FIRST_SIZE = 8


def raise_lower_bound(network: Network, bounds: Bounds, memory: int, meter: Meter) -> Iterator[None]:
    """Tries ever larger clusters. It holds no tables during its pauses."""
    size, most_work = _FIRST_SIZE, 100_000
    while size < len(network) and not bounds.proved:
        clusters = yield from _cover(network, size, meter)
        holders: list[set[int]] = [set() for _ in network.costs]
        for number, members in enumerate(clusters):
            for i in members:
                holders[i].add(number)
        total = hardest = 0
        for members in clusters:
            before = meter.work
            part = _share(network, members, holders)
            total += _least(part, Bounds(part, [bounds.values[i] for i in members]), most_work, memory, meter)
            hardest = max(hardest, meter.work - before)
            yield
        bounds.lower = max(bounds.lower, total)
        size, most_work = size + max(2, size // 4), max(most_work, 8 * hardest)


def _cover(network: Network, size: int, meter: Meter) -> Generator[None, None, list[list[int]]]:
    """Clusters that hold every variable. They overlap, which keeps more links than a partition would."""
    clusters = []
    covered: set[int] = set()
    for i in range(len(network)):
        if i not in covered:
            clusters.append(grow(network, i, size))
            covered.update(clusters[-1])
            meter.spend(4 * sum(len(network.links[j]) for j in clusters[-1]))
            yield
    return clusters


def _share(network: Network, members: list[int], holders: list[set[int]]) -> Network:
    """A cluster, with an equal share of each cost that others hold too."""
    part = network.part(members)
    held = [holders[i] for i in members]
    costs = [{a: cost // len(held[i]) for a, cost in own.items()} for i, own in enumerate(part.costs)]
    links = [{j: w // len(held[i] & held[j]) for j, w in own.items()} for i, own in enumerate(part.links)]
    return Network(costs, links, network.overlap)


def _least(network: Network, bounds: Bounds, most_work: int, memory: int, meter: Meter) -> int:
    """The optimum, or a lower bound if that takes too long."""
    meter.spend(500 + 10 * sum(map(len, network.links)))
    Walk(network, bounds, meter).descend(range(len(network)))
    proof = Proof(network, bounds, memory, meter)
    budget = 2_000
    while not bounds.proved and budget < most_work:
        if proof.prepare(budget):
            proof.attempt(budget)
        budget *= 2
    proof.release()
    return bounds.lower
