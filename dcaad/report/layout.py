"""Where to draw each AP: close to those that it hears loudly, and never on top of another.

Each connected part is relaxed until distances on the page match distances along links (stress minimisation,
one pair at a time). The parts are then packed in rows. The same site always gives the same picture.
A point is a complex number, x + yj, and no two are closer than 1.
"""

from __future__ import annotations

import cmath
import heapq
import math
import random
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, product

from dcaad.model.cost import ALPHA_ONE

Heard = Mapping[str, Mapping[str, int]]  # the alpha of each neighbour

_ALL_PAIRS_UP_TO = 150  # a larger part is held in shape by a few landmarks, which keeps the work linear
_LANDMARKS = 20
_LOUDEST = 12  # links of each AP that a larger part is laid out by
_PASSES = 16
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def layout(heard: Heard) -> dict[str, complex]:
    """A place for every AP, with the least x and the least y at 0."""
    parts = [_spread(_level(_relaxed(names, heard))) for names in _parts(heard)]
    return _packed(sorted(parts, key=len, reverse=True))


def extent(places: Iterable[complex]) -> complex:
    """The greatest x and the greatest y."""
    points = list(places)
    return complex(max((p.real for p in points), default=0), max((p.imag for p in points), default=0))


def _parts(heard: Heard) -> Iterator[list[str]]:
    seen: set[str] = set()
    for start in heard:
        if start not in seen:
            seen.add(start)
            part = [start]
            for name in part:
                found = [other for other, alpha in heard[name].items() if alpha and other not in seen]
                seen.update(found)
                part += found
            yield part


def _lengths(names: list[str], heard: Heard) -> list[dict[int, float]]:
    """How long each link should be: 1 at full strength, 2.5 when barely heard."""
    index = {name: i for i, name in enumerate(names)}
    return [{index[b]: 2.5 - 1.5 * alpha / ALPHA_ONE for b, alpha in heard[a].items() if alpha} for a in names]


def _distances(lengths: list[dict[int, float]], start: int) -> list[float]:
    distance = [math.inf] * len(lengths)
    distance[start] = 0
    queue = [(0.0, start)]
    while queue:
        reached, i = heapq.heappop(queue)
        if reached == distance[i]:
            for j, length in lengths[i].items():
                if reached + length < distance[j]:
                    distance[j] = reached + length
                    heapq.heappush(queue, (distance[j], j))
    return distance


def _relaxed(names: list[str], heard: Heard) -> dict[str, complex]:
    size, lengths, rng = len(names), _lengths(names, heard), random.Random(0)
    if size <= _ALL_PAIRS_UP_TO:
        wanted = [(i, j, d) for i in range(size) for j, d in enumerate(_distances(lengths, i)[:i])]
    else:
        wanted = [
            (i, j, near[j]) for i, near in enumerate(lengths) for j in sorted(near, key=near.__getitem__)[:_LOUDEST]
        ]
        nearest, landmark = [math.inf] * size, 0
        for _ in range(_LANDMARKS):
            distances = _distances(lengths, landmark)
            wanted += [(landmark, j, d) for j, d in enumerate(distances) if j != landmark]
            nearest = list(map(min, nearest, distances))
            landmark = nearest.index(max(nearest))
    rng.shuffle(wanted)
    points = [complex(rng.random(), rng.random()) for _ in names]
    first_step = max((d for _, _, d in wanted), default=1.0) ** 2
    for done in range(_PASSES):
        step = first_step * (0.05 / first_step) ** (done / (_PASSES - 1))
        for i, j, d in wanted:
            apart = points[i] - points[j] or 1e-6
            pull = apart * (min(1.0, step / (d * d)) * (1 - d / abs(apart)) / 2)
            points[i] -= pull
            points[j] += pull
    return dict(zip(names, points, strict=True))


def _level(places: dict[str, complex]) -> dict[str, complex]:
    """Centred, turned to be as low as it can be, and scaled so that the picture is about a quarter full."""

    def height(turn: complex) -> float:
        levels = [(p * turn).imag for p in places.values()]
        return max(levels) - min(levels)

    centre = sum(places.values()) / len(places)
    turn = min((cmath.rect(1, math.radians(degrees)) for degrees in range(0, 180, 3)), key=height)
    radius = math.sqrt(sum(abs(p - centre) ** 2 for p in places.values()) / len(places))
    scale = 0.58 * math.sqrt(len(places)) / (radius or 1)
    return {name: (p - centre) * turn * scale for name, p in places.items()}


def _spread(places: dict[str, complex]) -> dict[str, complex]:
    """From the centre outwards, each AP takes the first free spot on a spiral around its place."""
    cells: dict[tuple[int, int], list[complex]] = {}

    def free(spot: complex) -> bool:
        x, y = math.floor(spot.real), math.floor(spot.imag)
        around = product((x, x - 1, x + 1), (y, y - 1, y + 1))
        return all(abs(spot - taken) >= 1 for cell in around for taken in cells.get(cell, ()))

    spread = {}
    for name in sorted(places, key=lambda name: abs(places[name])):
        spiral = (places[name] + cmath.rect(0.1 * turn**0.8, turn * _GOLDEN_ANGLE) for turn in count())
        spot = spread[name] = next(filter(free, spiral))
        cells.setdefault((math.floor(spot.real), math.floor(spot.imag)), []).append(spot)
    corner = extent(-p for p in spread.values())
    return {name: p + corner for name, p in spread.items()}


def _packed(parts: list[dict[str, complex]]) -> dict[str, complex]:
    gap = 1.4
    sizes = [extent(part.values()) + complex(gap, gap) for part in parts]
    width = max([1.2 * math.sqrt(sum(size.real * size.imag for size in sizes)), *(size.real for size in sizes)])
    places: dict[str, complex] = {}
    x = y = bottom = 0.0
    for part, size in zip(parts, sizes, strict=True):
        if x and x + size.real > width:
            x, y = 0.0, bottom
        places.update((name, p + complex(x, y)) for name, p in part.items())
        x, bottom = x + size.real, max(bottom, y + size.imag)
    return places
