from itertools import combinations
from statistics import mean

import pytest

from dcaad.report.layout import layout
from dcaad.sim.topologies import building, random_graph
from tests.report.samples import site

SITES = {
    "one": site([{"id": "a"}]),
    "apart": site({"id": f"ap{n}"} for n in range(30)),
    "star": site(({"id": f"ap{n}"} for n in range(60)), ({"a": "ap0", "b": f"ap{n}"} for n in range(1, 60))),
    "all hear all": random_graph(21, 10, [1], 0),
    "building": building(126, 0),
    "laid out by landmarks": building(200, 0),
}


@pytest.mark.parametrize("name", SITES)
def test_every_ap_has_a_place_of_its_own(name):
    places = layout(SITES[name].heard)
    assert places.keys() == SITES[name].heard.keys()
    assert min(min(place.real, place.imag) for place in places.values()) == 0
    assert all(abs(a - b) > 0.999 for a, b in combinations(places.values(), 2))


@pytest.mark.parametrize("name", ["building", "laid out by landmarks"])
def test_neighbours_are_drawn_close_and_always_alike(name):
    places = layout(SITES[name].heard)
    linked = mean(abs(places[a] - places[b]) for a, b, _ in SITES[name].links)
    assert linked < 0.35 * mean(abs(a - b) for a, b in combinations(places.values(), 2))
    assert places == layout(SITES[name].heard)
