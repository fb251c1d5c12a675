import itertools
import random

from dcaad.solver.elimination import eliminate
from dcaad.solver.meter import Meter, Task
from dcaad.solver.network import Network
from dcaad.solver.search import Search
from tests.solver.networks import first_channels, least, random_network


def optimum(network):
    return network.cost(eliminate(network, range(len(network)), 10**7, Meter()))


def test_equals_elimination_and_never_bounds_above_it(either_way):
    for seed in range(120):
        rng = random.Random(seed)
        shape = rng.choice(((9, 3), (7, 4), (5, 7), (12, 2)))
        network = random_network(rng, *shape, scale=rng.choice((1, 1, 10**9, 10**20)))
        best, bounds = optimum(network), first_channels(network)
        for _ in Search(network, bounds, rng.choice((3, 30, 500)), Meter()).steps():
            assert bounds.lower <= best, seed
        assert bounds.lower == bounds.upper == network.cost(bounds.values) == best, seed


def test_carries_on_after_its_memory_is_dropped():
    for seed in range(30):
        network = random_network(random.Random(seed), 9, 3)
        bounds, meter = first_channels(network), Meter()
        search = Search(network, bounds, 30, meter)
        for budget in (100 * 2**power for power in range(20) if not bounds.proved):
            Task(search.steps(), meter).advance(budget)
        assert bounds.lower == network.cost(bounds.values) == optimum(network), seed


def test_variables_that_differ_only_in_where_they_are_now_are_not_twins():
    count = 7
    links = [{j: 1000 for j in range(count) if j != i} for i in range(count)]
    for present in itertools.islice(itertools.product(range(3), repeat=count), 0, None, 181):
        costs = [{a: int(a != here) for a in range(3)} for here in present]
        network = Network(costs, links, [[1, 0, 0], [0, 1, 0], [0, 0, 1]])
        bounds = first_channels(network)
        bounds.offer(values := [i % 3 for i in range(count)], network.cost(values))
        list(Search(network, bounds, 100, Meter()).steps())
        assert bounds.lower == bounds.upper == least(network), present
