"""Exhaustive search and random problems: the yardstick for every exact algorithm."""

import itertools
import math

from dcaad.model.channel import make_channel
from dcaad.model.choices import channels_of
from dcaad.model.cost import ALPHA_ONE, COST_ONE, overlap
from dcaad.model.problem import Link, Problem, Variable, cost_against

# Each palette holds the channel lists that the APs of one problem choose among.
PALETTES = {
    "three": [channels_of((1, 6, 11), "2g", 20)],
    "adjacent": [channels_of((1, 3, 4, 8, 11), "2g", 20)],
    "four": [channels_of((36, 40, 44, 48), "5g", 20)],
    "apart": [channels_of((36, 44, 149, 157), "5g", 20)],
    "mixed 2g": [channels_of((1, 6, 11), "2g", 20), channels_of((1, 6, 11), "2g", 40)],
    "mixed 5g": [
        channels_of((36, 40, 52, 149), "5g", 20),
        channels_of((36, 44, 52, 149), "5g", 40),
        channels_of((36, 52, 149), "5g", 80),
        channels_of((36, 100), "5g", 160),
    ],
}
_UNLISTED = {"2g": make_channel(13), "5g": make_channel(64)}


def exhaustive(problem):
    """The least (total, moves) over all plans. It shares nothing with the solver but the overlap."""
    variables = problem.variables
    place = {v.id: i for i, v in enumerate(variables)}
    links = [(place[a], place[b], alpha) for a, b, alpha in problem.links]
    options = [
        [(c, cost + v.move_price * v.moves_to(c), v.moves_to(c)) for c, cost in zip(v.channels, v.outside, strict=True)]
        for v in variables
    ]
    return min(
        (
            sum(cost for _, cost, _ in plan) + sum(alpha * overlap(plan[a][0], plan[b][0]) for a, b, alpha in links),
            sum(moved for _, _, moved in plan),
        )
        for plan in itertools.product(*options)
    )


def random_problem(rng, aps=None, *, density=None, palette=None, connected=False, plain=None, most_plans=3_000):
    """A problem with ids "ap00", "ap01"... Whatever is not given is drawn too.

    `density` is the chance of each link. A `plain` problem has equal channel lists, no fixed neighbours and no
    prices, so it is full of symmetries and ties. Without `aps`, the problem has at most `most_plans` plans.
    """
    lists = PALETTES[palette or rng.choice(sorted(PALETTES))]
    plain = rng.random() < 0.3 if plain is None else plain
    density = rng.choice((0.2, 0.5, 0.8, 1.0)) if density is None else density
    weights = rng.choice(((ALPHA_ONE,), (ALPHA_ONE // 2, ALPHA_ONE), range(1, ALPHA_ONE + 1)))
    placed = rng.choice((0.0, 0.6, 1.0, 1.0))
    prices = (0,) if plain else rng.choice(((0,), (0,), (COST_ONE // 20,), (0, 7, COST_ONE // 2)))
    variables = []
    for number in range(rng.randint(1, 9) if aps is None else aps):
        channels = lists[0] if plain else rng.choice(lists)
        if not plain and rng.random() < 0.3:
            channels = tuple(rng.sample(channels, rng.randint(1, len(channels))))
        if aps is None and math.prod(len(v.channels) for v in variables) * len(channels) > most_plans:
            break
        fixed = [(rng.choice(rng.choice(lists)), rng.choice(weights)) for _ in range(0 if plain else rng.randrange(3))]
        current = None
        if rng.random() < placed:
            current = _UNLISTED[channels[0].band] if rng.random() < 0.1 else rng.choice(channels)
        outside = tuple(cost_against(channel, fixed) for channel in channels)
        variables.append(Variable(f"ap{number:02}", channels, outside, current, rng.choice(prices)))
    pairs = {pair for pair in itertools.combinations(range(len(variables)), 2) if rng.random() < density}
    if connected:
        pairs |= {(rng.randrange(b), b) for b in range(1, len(variables))}
    links = (Link(variables[a].id, variables[b].id, rng.choice(weights)) for a, b in sorted(pairs))
    return Problem(tuple(variables), tuple(links))


def score(problem, plan):
    """What `exhaustive` gives the least of."""
    return problem.total(plan), problem.moves(plan)
