"""Lower bounds from easier networks, whose optimum cannot be above the real one."""

from __future__ import annotations

from collections.abc import Generator, Iterator

from dcaad.solver.local import Walk, grow
from dcaad.solver.meter import Meter
from dcaad.solver.network import Bounds, Network, connected
from dcaad.solver.proof import Proof

_FIRST_SIZE = 8
_FAVOURITES = (1, 2, 4)
_MOST_WORK = 100_000  # on one easier network


def bound_by_favourites(network: Network, bounds: Bounds, memory: int, meter: Meter) -> Iterator[None]:
    """Each variable keeps its few cheapest channels, and one that stands for all others and overlaps nothing.

    Where channels are plenty, this bound is the optimum: it settles who stays, and the others find room.
    """
    elsewhere = len(network.overlap)
    overlap = [[*row, 0] for row in network.overlap] + [[0] * (elsewhere + 1)]
    tried = [{elsewhere: min(own.values())} for own in network.costs]
    for count in _FAVOURITES:
        if bounds.proved or 2 * count + 2 >= elsewhere:
            return
        costs = [_favourites(own, count, elsewhere) for own in network.costs]
        meter.spend(2 * len(network) * elsewhere)
        if costs == tried:
            continue
        tried, links = costs, []
        for own, around in zip(costs, network.links, strict=True):
            reach = {b for a in own for b, value in enumerate(overlap[a]) if value}
            links.append({j: weight for j, weight in around.items() if not reach.isdisjoint(costs[j])})
            meter.spend(2 * len(around) + len(own) * elsewhere)
        easier = Network(costs, links, overlap)
        total, values, movers = 0, bounds.values[:], []
        for members in connected(links, range(len(network))):
            part = easier.part(members)
            found = Bounds(part, [min(own, key=own.__getitem__) for own in part.costs])
            total += _least(part, found, _MOST_WORK, memory, meter)
            for i, value in zip(members, found.values, strict=True):
                if value == elsewhere:
                    movers.append(i)
                else:
                    values[i] = value
            yield
        bounds.lower = max(bounds.lower, total)
        found = Bounds(network, values)
        Walk(network, found, meter).descend(movers)
        bounds.offer(found.values, found.upper)
        yield


def _favourites(own: dict[int, int], count: int, elsewhere: int) -> dict[int, int]:
    if len(own) <= count:
        return own
    rest = sorted(own.values())[count]
    return {a: cost for a, cost in own.items() if cost < rest} | {elsewhere: rest}


def bound_by_clusters(network: Network, bounds: Bounds, memory: int, meter: Meter) -> Iterator[None]:
    """Shares the costs out among clusters that are small enough to solve, and then among ever larger ones.

    A plan is a plan for each cluster too, so it costs no less than the sum of their optima.
    """
    size, most_work = _FIRST_SIZE, _MOST_WORK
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
            bounds.lower = max(bounds.lower, total)
            yield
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
    if bounds.proved:
        return bounds.lower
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
