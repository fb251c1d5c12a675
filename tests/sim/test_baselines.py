from itertools import combinations

import pytest

from dcaad.model.channel import make_channel
from dcaad.model.choices import channels_of
from dcaad.model.cost import ALPHA_ONE
from dcaad.model.problem import Link
from dcaad.model.site import AccessPoint, Site
from dcaad.sim.baselines import hostapd_acs, openwifi
from dcaad.sim.topologies import building

THREE = channels_of((1, 6, 11), "2g", 20)
ELEVEN = channels_of(range(1, 12), "2g", 20)


def choice(planner, channels, foreign, current=None, seed=0):
    """The number that one AP takes beside foreign APs, each a channel number and an alpha."""
    aps = [AccessPoint(f"f{i}", (), make_channel(number)) for i, (number, _) in enumerate(foreign)]
    links = [Link("me", f"f{i}", round(alpha * ALPHA_ONE)) for i, (_, alpha) in enumerate(foreign)]
    me = AccessPoint("me", channels, current and make_channel(current))
    return planner(Site((me, *aps), tuple(links)), seed)["me"].number


@pytest.mark.parametrize("planner", [hostapd_acs, openwifi])
class TestBoth:
    def test_three_neighbours_spread_out(self, planner):
        links = tuple(Link(a, b, ALPHA_ONE) for a, b in combinations("abc", 2))
        site = Site(tuple(AccessPoint(name, THREE) for name in "abc"), links)
        assert sorted(channel.number for channel in planner(site).values()) == [1, 6, 11]

    def test_a_building_gets_a_seeded_permitted_better_plan(self, planner):
        site = building(40, 0)
        plan = planner(site, 3)
        assert plan == planner(site, 3)
        assert all(plan[ap.id] in ap.channels for ap in site.aps)
        assert site.cost(plan) < site.cost_before() / 3

    def test_a_wide_channel_avoids_a_neighbour_on_any_of_its_parts(self, planner):
        assert choice(planner, channels_of((36, 149), "5g", 80), [(48, 1)]) == 149


def test_acs_takes_the_lowest_of_equals_and_prefers_the_common_channels():
    assert choice(hostapd_acs, THREE[::-1], []) == 1
    assert choice(hostapd_acs, ELEVEN[1:], []) == 6


def test_acs_leaves_a_common_channel_only_for_one_a_fifth_quieter():
    channels = channels_of((1, 9), "2g", 20)
    assert choice(hostapd_acs, channels, [(1, 1), (9, 0.82)]) == 1
    assert choice(hostapd_acs, channels, [(1, 1), (9, 0.78)]) == 9


def test_acs_averages_over_the_surveyed_channels_nearby():
    assert choice(hostapd_acs, channels_of((2, 10), "2g", 20), [(4, 1), (10, 0.3)]) == 2
    assert choice(hostapd_acs, channels_of((2, 4, 10), "2g", 20), [(4, 1), (10, 0.3)]) == 10


def test_openwifi_stays_on_an_empty_channel():
    assert choice(openwifi, ELEVEN, [(1, 1)], current=7) == 7


def test_openwifi_draws_among_empty_channels_with_the_common_ones_first():
    assert {choice(openwifi, ELEVEN, [(1, 1)], current=5, seed=seed) for seed in range(20)} == {6, 11}


def test_openwifi_counts_neighbours_however_faint():
    assert choice(openwifi, THREE, [(1, 0.01), (1, 0.01), (6, 1), (11, 0.01), (11, 0.01)]) == 6


def test_openwifi_counts_a_foreign_ap_twice():
    one, six, _ = THREE
    aps = (AccessPoint("ours", (six,)), AccessPoint("me", (one, six)), AccessPoint("foreign", (), one))
    links = tuple(Link(a.id, b.id, ALPHA_ONE) for a, b in combinations(aps, 2))
    assert openwifi(Site(aps, links)) == {"ours": six, "me": six}
