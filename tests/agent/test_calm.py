"""When whole daemons move, and when they do not."""

import itertools

import pytest

from dcaad.agent.actions import Listen
from dcaad.agent.events import Replan
from dcaad.sim.topologies import building
from dcaad.solver import solve
from tests.agent.worlds import (
    HOUR,
    MINUTE,
    clique,
    count,
    logs,
    numbers,
    radio_of,
    record,
    set_section,
    shown,
    stranger,
    until,
    world_of,
)


def settled(names="abc", **settings):
    world = world_of(clique(names), **settings).run(HOUR / 2)
    world.switches.clear()
    return world


def test_case_6_a_control_link_that_keeps_dropping_moves_nobody():
    world = settled()
    for _ in range(15):
        world.air.cut = {pair for other in "bc" for pair in (("a", other), (other, "a"))}
        world.routers["b"].handle(Replan())
        world.run(world.timeline.now + 2 * MINUTE)
        assert shown(world, "b")["last_round"]["radios"] == 2
        world.air.cut = set()
        world.run(world.timeline.now + 2 * MINUTE)
    assert not world.switches


def test_case_7_a_day_of_loss_and_jitter_moves_nobody_after_settling():
    site = building(6, seed=2)
    world = world_of(site, loss=0.3, jitter_db=4).run(24 * HOUR)
    assert max(switch.time_s for switch in world.switches) < 30 * MINUTE
    assert site.cost(world.plan) <= 1.05 * site.cost(solve(site.problem()).plan)


@pytest.mark.parametrize("offset", [0, 1, 2])
def test_case_8_a_passing_hotspot_is_ignored_and_one_that_stays_is_answered(offset):
    world = settled("ab", loss=0.3, jitter_db=4)
    ap = min(world.routers, key=numbers(world).get)
    phone = stranger(world, "phone", numbers(world)[ap] + offset, -45, [ap])
    world.run(world.timeline.now + 2 * MINUTE)
    phone.beaconing = False
    assert not world.run(2 * HOUR).switches
    phone.beaconing = True
    world.run(2 * HOUR + 15 * MINUTE)
    assert abs(numbers(world)[ap] - phone.channel.number) >= 3
    assert "'phone'" in world.routers[ap].status()["moves"][0]["reason"]


def test_nobody_moves_in_beside_a_network_that_is_on_probation():
    world = settled("a")
    stranger(world, "cafe", 1, -86)
    world.run(HOUR)
    stranger(world, "phone", 11, -50)
    until(world, lambda: len(shown(world, "a")["neighbours"]) == 2, 2 * HOUR, 5)
    world.routers["a"].handle(Replan())
    world.run(world.timeline.now + 20)
    assert not shown(world, "a")["neighbours"][0]["counted"]
    assert numbers(world) == {"a": 6}


def test_case_13_a_small_gain_moves_nobody_until_the_owner_asks():
    world = settled("a")
    world.routers["a"].change(radio_of(world, "a"), clients=3, active_clients=1)
    for channel, dbm in ((1, -50), (6, -50), (11, -50.8)):
        stranger(world, f"on {channel}", channel, dbm)
    world.routers["a"].configure(quiet_window=(0, 1))  # it stays until it has heard all three
    world.run(HOUR).routers["a"].configure(quiet_window=None)
    assert not world.run(3 * HOUR).switches
    assert shown(world, "a")["state"] == "stays"
    world.routers["a"].handle(Replan())
    assert numbers(world.run(3 * HOUR + MINUTE)) == {"a": 11}


def test_active_clients_raise_the_price():
    def moves(active):
        world = settled("a")
        world.routers["a"].change(radio_of(world, "a"), clients=5, active_clients=active)
        stranger(world, "cafe", 1, -74)
        return len(world.run(2 * HOUR).switches), world

    assert moves(0)[0] == 1
    moved, world = moves(5)
    assert not moved
    world.routers["a"].change(radio_of(world, "a"), active_clients=0)
    assert len(world.run(3 * HOUR).switches) == 1


def test_case_13_a_pinned_radio_stays_and_its_peers_plan_around_it():
    world = world_of(clique("abc"))
    stranger(world, "cafe", 1, -45, ["a"])
    set_section(world, "a", pin=True)
    world.run(HOUR / 2).routers["a"].handle(Replan())
    world.run(HOUR)
    assert (numbers(world)["a"], sorted(numbers(world).values())) == (1, [1, 6, 11])
    assert (shown(world, "a")["state"], shown(world, "a")["reason"]) == ("fixed", "it is pinned")


def test_a_held_radio_waits_out_its_hold_time():
    world = world_of(clique("a"), hold_time=HOUR)
    cafe = stranger(world, "cafe", 1, -50)
    cafe.channel = world.run(MINUTE).plan["a"]
    assert shown(world.run(HOUR), "a")["held_for_s"] > 0
    first, second = world.run(HOUR + 5 * MINUTE).switches
    assert second.time_s - first.time_s >= HOUR


def test_moves_wait_for_the_quiet_window_across_midnight():
    world = world_of(clique("abc"), quiet_window=(23 * 60 + 30, 30))
    for router in world.routers.values():
        router.wall_offset_s = 22 * HOUR
    assert not world.run(1.5 * HOUR - 1).switches
    assert "23:30 to 00:30" in shown(world, "a")["reason"]
    assert sorted(numbers(world.run(1.5 * HOUR + 3 * MINUTE)).values()) == [1, 6, 11]


def test_every_move_is_logged_with_its_reason_and_both_costs():
    world = world_of(clique("a"))
    stranger(world, "caf\x1b[2Je\n", 1, -50)
    said = logs(world)
    world.run(MINUTE)
    (line,) = (log.text for _, _, log in said if log.level == "notice")
    assert line.isprintable()
    assert all(part in line for part in ("from channel 1 to 11", "first plan", "caf", "1.000 before, 0.000 after"))


def test_once_settled_it_is_away_under_one_percent_and_holds_no_rounds():
    world = settled()
    away, rounds = {ap: world.stations[ap].away_s for ap in "abc"}, count(world, "rounds")
    world.routers["b"].change(radio_of(world, "b"), busy=True)
    world.run(3.5 * HOUR)
    share = {ap: (world.stations[ap].away_s - away[ap]) / (3 * HOUR) for ap in "abc"}
    assert 0 < share["a"] < 0.01
    assert share["b"] < share["a"] / 2
    assert count(world, "rounds") == rounds


def test_case_18_each_trip_is_one_channel_with_beacons_between():
    world = world_of(clique("ab"))
    trips = record(world, Listen)
    world.run(HOUR)
    times = [at for at, ap, _ in trips if ap == "a"]
    assert min(b - a for a, b in itertools.pairwise(times)) > 0.12 + 3 * 0.1024
