import itertools
import random

from dcaad.solver.meter import Meter
from dcaad.solver.network import Network
from dcaad.solver.ordering import heaviest_first, min_fill


def network_of(count, weights):
    links = [{} for _ in range(count)]
    for (i, j), weight in weights.items():
        links[i][j] = links[j][i] = weight
    return Network([dict.fromkeys(range(3), 0)] * count, links, [[1, 0, 0], [0, 1, 0], [0, 0, 1]])


def order_of(network, most_entries):
    steps = min_fill(network, most_entries, Meter())
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def test_a_tree_needs_tables_over_one_variable():
    rng = random.Random(0)
    order = order_of(network_of(200, {(rng.randrange(j), j): 1 for j in range(1, 200)}), 10**6)
    assert sorted(order.variables) == list(range(200))
    assert order.entries == 199 * 3 + 1


def test_an_order_is_refused_one_entry_above_the_limit():
    clique = network_of(5, dict.fromkeys(itertools.combinations(range(5), 2), 1))
    assert order_of(clique, 121).entries == 81 + 27 + 9 + 3 + 1
    assert order_of(clique, 120) is None


def test_search_follows_the_heavy_links():
    assert heaviest_first(network_of(4, {(0, 1): 1, (1, 2): 5, (2, 3): 4})) == [2, 1, 3, 0]
