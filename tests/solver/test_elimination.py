import random

import pytest

from dcaad.solver.elimination import eliminate
from dcaad.solver.meter import Meter
from tests.solver.networks import least, random_network


@pytest.mark.parametrize(("scale", "typecode"), [(1, "i"), (10**9, "q"), (10**20, None)])
def test_any_order_block_size_and_integer_size_gives_the_optimum(either_way, scale, typecode):
    for seed in range(25):
        rng = random.Random(seed)
        network = random_network(rng, *rng.choice(((7, 3), (5, 4), (4, 6))), scale=scale)
        values = eliminate(
            network, rng.sample(range(len(network)), len(network)), rng.choice((0, 9000, 10**7)), Meter()
        )
        assert network.typecode == typecode
        assert network.cost(values) == least(network), seed
