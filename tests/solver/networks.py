"""Random networks for the tests of single methods."""

import itertools

from dcaad.solver.network import Bounds, Network


def random_network(rng, count, channels, *, scale=1):
    """Often full of what the shortcuts look for: equal weights, equal lists, and channels that are nearly alike."""
    steps = rng.choice(((1000,), (1000, 1), (1000, 700, 270, 40)))
    steps += (0,) * channels
    overlap = [[steps[abs(a - b)] for b in range(channels)] for a in range(channels)]
    weights = rng.choice(((1,), (1, 2), range(1, 50)))
    density = rng.choice((0.3, 0.7, 1, 1))
    links = [{} for _ in range(count)]
    for i, j in itertools.combinations(range(count), 2):
        if rng.random() < density:
            links[i][j] = links[j][i] = rng.choice(weights) * scale
    own = rng.choice((0, 1, 1, 3000))
    narrowed = rng.choice((0, 0, 0.3))
    costs = []
    for _ in range(count):
        size = rng.randint(1, channels) if rng.random() < narrowed else channels
        costs.append({a: rng.randint(0, own) * scale for a in sorted(rng.sample(range(channels), size))})
    return Network(costs, links, overlap)


def least(network):
    return min(map(network.cost, itertools.product(*network.costs)))


def first_channels(network):
    return Bounds(network, [min(costs) for costs in network.costs])
