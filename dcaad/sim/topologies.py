"""Generated sites. The same arguments always give the same site."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable
from itertools import combinations, product

from dcaad.model.channel import make_channel
from dcaad.model.cost import ALPHA_ONE, alpha
from dcaad.model.problem import Link
from dcaad.model.site import AccessPoint, Site

_ROOM_M = 15.0  # each AP has a square room of this side
_RSSI_AT_1_M = -25.0  # dBm
_LOSS_PER_DECADE_DB = 45.0  # steep, since it stands for the walls too: -90 dBm at 28 m
_SHADOWING_DB = 4.0  # standard deviation, drawn once per pair
_REACH_ROOMS = 4  # further rooms are 60 m away or more, almost four deviations below the floor


def random_graph(aps: int, density: float, channels: Iterable[int], seed: int) -> Site:
    """The paper's site: a connected graph with `density * aps` links of alpha 1, and no AP on a channel yet.

    The graph does not depend on `channels`. Raises ValueError if no connected graph has that many links.
    """
    count = round(density * aps)
    if aps < 1 or not aps - 1 <= count <= aps * (aps - 1) // 2:
        raise ValueError(f"no connected graph has {aps} APs and {count} links")
    rng = random.Random(f"graph {aps} {count} {seed}")
    pairs = _spanning_tree(aps, rng)
    pairs |= set(rng.sample([pair for pair in combinations(range(aps), 2) if pair not in pairs], count - len(pairs)))
    names = _names(aps)
    permitted = tuple(map(make_channel, channels))
    return Site(
        tuple(AccessPoint(name, permitted) for name in names),
        tuple(Link(names[a], names[b], ALPHA_ONE) for a, b in sorted(pairs)),
    )


def building(aps: int, seed: int, channels: Iterable[int] = (1, 6, 11)) -> Site:
    """One square floor with an AP somewhere in each room, all on the first channel.

    The floor grows with the number of APs, so that each hears about ten others at any size.
    """
    rng = random.Random(f"building {aps} {seed}")
    side = math.ceil(math.sqrt(aps))
    rooms = {divmod(index, side): name for index, name in enumerate(_names(aps))}
    places = {room: [(corner + rng.random()) * _ROOM_M for corner in room] for room in rooms}
    links = []
    for room, name in rooms.items():
        for other in product(*(range(corner - _REACH_ROOMS, corner + _REACH_ROOMS + 1) for corner in room)):
            if other > room and other in rooms:
                loss = _LOSS_PER_DECADE_DB * math.log10(max(1.0, math.dist(places[room], places[other])))
                if weight := alpha(round(_RSSI_AT_1_M - loss + rng.gauss(0, _SHADOWING_DB))):
                    links.append(Link(name, rooms[other], weight))
    permitted = tuple(map(make_channel, channels))
    return Site(tuple(AccessPoint(name, permitted, permitted[0]) for name in rooms.values()), tuple(links))


def _names(aps: int) -> list[str]:
    return [f"ap{number:0{len(str(aps))}}" for number in range(1, aps + 1)]


def _spanning_tree(aps: int, rng: random.Random) -> set[tuple[int, int]]:
    """The first step of a random walk into each node, which makes every tree equally likely."""
    here = rng.randrange(aps)
    seen = {here}
    pairs = set()
    while len(seen) < aps:
        there = rng.randrange(aps)
        if there not in seen:
            seen.add(there)
            pairs.add((min(here, there), max(here, there)))
        here = there
    return pairs
