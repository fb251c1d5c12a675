import random

from dcaad.solver.local import Walk
from dcaad.solver.meter import Meter, Task
from tests.solver.networks import first_channels, least, random_network


def test_keeps_true_account_and_ends_where_no_single_move_helps():
    for seed in range(20):
        rng = random.Random(seed)
        network = random_network(rng, 30, rng.choice((2, 3, 8)), scale=rng.choice((1, 10**20)))
        bounds, meter = first_channels(network), Meter()
        walk = Walk(network, bounds, meter)
        Task(walk.improve(seed), meter).advance(60_000)
        walk.descend(range(30))
        values = walk.values
        assert bounds.upper == network.cost(bounds.values) <= walk.cost == network.cost(values), seed
        moved = ([*values[:i], a, *values[i + 1 :]] for i, costs in enumerate(network.costs) for a in costs)
        assert min(map(network.cost, moved)) == walk.cost, seed


def test_finds_the_optimum_of_nearly_all_small_networks():
    found = 0
    for seed in range(30):
        network = random_network(random.Random(seed), 6, 3)
        bounds, meter = first_channels(network), Meter()
        Task(Walk(network, bounds, meter).improve(seed), meter).advance(20_000)
        found += bounds.upper == least(network)
    assert found >= 28
