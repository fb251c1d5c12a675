import random

import pytest

from dcaad.solver.elimination import eliminate
from dcaad.solver.meter import Meter
from dcaad.solver.relaxation import bound_by_clusters, bound_by_favourites
from tests.solver.networks import first_channels, random_network


@pytest.mark.parametrize(
    ("method", "count", "channels"),
    [(bound_by_clusters, 13, 2), (bound_by_clusters, 9, 3), (bound_by_favourites, 4, 11), (bound_by_favourites, 6, 5)],
)
def test_bounds_are_true_and_often_better_than_the_floor(method, count, channels):
    raised = 0
    for seed in range(60):
        network = random_network(random.Random(seed), count, channels)
        bounds = first_channels(network)
        list(method(network, bounds, 10**6, Meter()))
        best = network.cost(eliminate(network, range(count), 10**7, Meter()))
        assert bounds.lower <= best <= bounds.upper == network.cost(bounds.values), seed
        raised += bounds.lower > network.floor
    assert raised >= 5
