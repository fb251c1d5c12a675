import pytest

from dcaad.model.cost import ALPHA_ONE
from dcaad.sim.topologies import building, random_graph


def reached(site):
    seen = [site.aps[0].id]
    for name in seen:
        seen += [other for other in site.heard[name] if other not in seen]
    return len(seen)


@pytest.mark.parametrize(("aps", "density"), [(1, 0), (4, 1), (4, 1.5), (9, 1), (9, 4), (16, 1), (16, 5)])
def test_random_graphs_are_connected_and_have_the_stated_links(aps, density):
    for seed in range(30):
        site = random_graph(aps, density, (1, 6, 11), seed)
        assert reached(site) == len(site.aps) == aps
        assert len({frozenset(link[:2]) for link in site.links}) == len(site.links) == density * aps
        assert all(link.alpha == ALPHA_ONE and link.a != link.b for link in site.links)
        assert not site.present


def test_the_seed_decides_the_graph_and_the_channels_do_not():
    links = random_graph(9, 2, (1, 6, 11), 5).links
    assert links == random_graph(9, 2, range(1, 12), 5).links
    assert links != random_graph(9, 2, (1, 6, 11), 6).links


@pytest.mark.parametrize(("aps", "density"), [(4, 2), (9, 5), (9, 0.5), (0, 1)])
def test_an_impossible_density_is_refused(aps, density):
    with pytest.raises(ValueError, match="no connected graph"):
        random_graph(aps, density, (1, 6, 11), 0)


@pytest.mark.parametrize("aps", [100, 1000])
def test_a_building_keeps_its_density_as_it_grows(aps):
    site = building(aps, 0)
    assert 8 <= 2 * len(site.links) / aps <= 12
    assert all(0 < link.alpha <= ALPHA_ONE for link in site.links)


def test_a_building_is_seeded_and_starts_on_its_first_channel():
    site = building(10, 1, (36, 40))
    assert site == building(10, 1, (36, 40)) != building(10, 2, (36, 40))
    assert [channel.number for channel in site.present.values()] == [36] * 10
