"""Whole daemons on radios that fail them. tests/soak mixes such faults at random."""

from dataclasses import replace

import pytest

from dcaad.agent import events
from dcaad.agent.actions import Send, Switch
from dcaad.agent.events import Rule
from dcaad.model.channel import make_channel
from dcaad.model.choices import RADAR_MHZ
from tests.agent.worlds import (
    HOUR,
    MINUTE,
    clique,
    logs,
    numbers,
    radio_of,
    record,
    second_radio,
    set_section,
    shown,
    stranger,
    until,
    world_of,
)


def with_radar(world):
    for ap, router in world.routers.items():
        for radio in router.radios.values():
            radio.state = replace(radio.state, rules={f: Rule(radar=f in RADAR_MHZ) for f in radio.state.rules})
        if router.settings.radios:
            set_section(world, ap, allow_radar=True)
    return world


def test_case_2_a_list_that_the_law_rules_out_moves_nothing_until_the_country_changes():
    world = world_of(clique("a"))
    set_section(world, "a", channels=(12, 13))
    radio, said = radio_of(world, "a"), logs(world)
    japan = radio.state.rules
    world.routers["a"].change(radio, rules={freq: rule for freq, rule in japan.items() if freq < 2467})
    assert not world.run(10 * MINUTE).switches
    assert [log.text for _, _, log in said if log.level == "error"] == [f"a is fixed: {shown(world, 'a')['reason']}"]
    world.routers["a"].change(radio, rules=japan)
    assert numbers(world.run(13 * MINUTE))["a"] in (12, 13)


@pytest.mark.parametrize(("hostapd", "why"), [("refuses", "FAIL"), ("lies", "is on channel 1"), ("hangs", "answer")])
def test_cases_9_and_10_a_radio_that_will_not_switch_becomes_fixed(hostapd, why):
    world = world_of(clique("ab", (1, 6)))
    stranger(world, "cafe", 1, -70, ["a"])
    radio_of(world, "a").hostapd = hostapd
    switches = record(world, Switch)
    world.run(HOUR)
    assert sum(ap == "a" for _, ap, _ in switches) == 3
    assert numbers(world) == {"a": 1, "b": 6}
    assert shown(world, "a")["state"] == "fixed"
    assert why in shown(world, "a")["reason"]


def test_a_switch_that_hostapd_denies_and_makes_counts_as_a_move():
    world = world_of(clique("a"))
    stranger(world, "cafe", 1, -50)
    radio_of(world, "a").hostapd = "denies"
    assert shown(world.run(MINUTE), "a")["state"] == "moved"


def test_case_15_a_radio_with_other_links_is_fixed_and_never_leaves_its_channel():
    world = world_of(clique("ab"))
    world.routers["a"].change(radio_of(world, "a"), fixed_reason="it also carries a mesh link (mesh0)")
    trips = record(world, events.Listened)
    world.run(HOUR)
    assert numbers(world) == {"a": 1, "b": 11}
    assert "mesh" in shown(world, "a")["reason"]
    assert {trip.freq_mhz for _, ap, trip in trips if ap == "a"} == {2412}


def test_case_16_radar_drops_the_round_and_the_escape_is_never_undone():
    world = with_radar(world_of(clique("ab", (52, 36), "5g", 80), control=("lan",)))
    stranger(world, "cafe", make_channel(36, "5g", 80), -50, ["a"])
    for router in world.routers.values():
        router.plug()
    router, radio = world.routers["a"], radio_of(world, "a")
    until(world, lambda: router.agent and router.agent.planners[radio.state.id].participant.round, MINUTE, 0.001)
    router.handle(events.RadarSeen(radio.state.id))
    assert router.agent.planners[radio.state.id].participant.round is None
    said = logs(world)
    router.change(radio, channel=make_channel(36, "5g", 80))
    assert "fled from radar" in said[0][2].text
    world.run(6 * HOUR)
    assert "a" not in {switch.ap for switch in world.switches}
    assert {"channel": 52, "reason": "radar was found there within a day"} in shown(world, "a")["excluded"]


@pytest.mark.parametrize(("clients", "window", "moves"), [(0, None, 1), (2, None, 0), (2, (0, 600), 1)])
def test_a_radar_check_happens_only_without_clients_or_in_the_quiet_window(clients, window, moves):
    world = with_radar(world_of(clique("a", (36, 52), "5g", 80), quiet_window=window))
    stranger(world, "cafe", make_channel(36, "5g", 80), -50)
    world.routers["a"].change(radio_of(world, "a"), clients=clients)
    assert len(world.run(HOUR).switches) == moves


def test_nothing_is_sent_on_or_from_another_radar_channel():
    world = with_radar(world_of(clique("ab", (36, 52), "5g", 80)))
    world.routers["b"].change(radio_of(world, "b"), channel=make_channel(52, "5g", 80))
    set_section(world, "b", pin=True)
    stranger(world, "cafe", make_channel(60), -50)
    sent = record(world, Send)
    world.run(10 * MINUTE)
    assert [len(router.status()["peers"]) for router in world.routers.values()] == [1, 1]
    assert not sent


def test_case_17_after_wifi_reload_the_element_is_back_and_the_plan_too():
    world = world_of(clique("abc")).run(HOUR / 2)
    planned = numbers(world)
    ap = max(planned, key=planned.get)
    router, radio = world.routers[ap], radio_of(world, ap)
    router.handle(events.Observed(()))
    radio.station.vendor = None
    router.change(radio, channel=radio.configured, starts=1)
    world.run(HOUR / 2 + 2 * MINUTE)
    assert radio.station.vendor
    assert numbers(world) == planned


def test_case_19_old_readings_are_kept_with_their_age_and_unheard_is_never_empty():
    world = world_of(clique("a"))
    for channel in (1, 6, 11):
        stranger(world, f"on {channel}", channel, -70 + channel)
    world.run(HOUR)
    radio_of(world, "a").listen_error = "Device or resource busy"
    radio = shown(world.run(6 * HOUR), "a")
    assert not world.switches
    assert (radio["state"], len(radio["neighbours"])) == ("fixed", 3)
    assert "busy" in radio["reason"]
    assert all(entry["cost"] > 0.5 and entry["listened_age_s"] >= 5 * HOUR for entry in radio["alternatives"])


def test_case_19_a_channel_that_cannot_be_heard_is_no_candidate():
    world = world_of(clique("a"))
    stranger(world, "cafe", 1, -50)
    stranger(world, "shop", 6, -70)
    router = world.routers["a"]
    handle = router.handle
    router.handle = lambda e: handle(replace(e, error="busy") if getattr(e, "freq_mhz", 0) == 2462 else e)
    assert numbers(world.run(HOUR)) == {"a": 6}
    assert [entry["cost"] is None for entry in shown(world, "a")["alternatives"]] == [False, False, True]


def test_case_20_one_radios_names_count_once_and_our_own_not_at_all():
    world = world_of(clique("a"))
    for last in ("d8", "d9", "da"):
        stranger(world, f"next door {last}", 6, -60).bssid = f"10:20:30:40:50:{last}"
    guest, radio = stranger(world, "guest", 1, -20), radio_of(world, "a")
    world.routers["a"].change(radio, bssids=(radio.state.id, guest.bssid))
    assert [len(entry["bssids"]) for entry in shown(world.run(MINUTE), "a")["neighbours"]] == [3]


def test_a_narrower_width_is_suggested_and_not_taken():
    world = world_of(clique("a"))
    five = second_radio(world, "5g", make_channel(36, "5g", 80))["a"]
    for number in (36, 149):
        five.station.hears[world.air.add(f"on {number}", make_channel(number))] = -50
    (hint,) = world.run(2 * MINUTE).routers["a"].status()["radios"][1]["hints"]
    assert "at 40 MHz" in hint
    assert five.state.channel.width_mhz == 80


def test_a_radio_that_was_fixed_for_a_moment_does_not_survey_again():
    world = world_of(clique("a")).run(HOUR)
    for reason in ("hostapd does not answer", None):
        world.routers["a"].change(radio_of(world, "a"), fixed_reason=reason)
        world.run(world.timeline.now + 5)
    trips = record(world, events.Listened)
    assert shown(world.run(HOUR + 2 * MINUTE), "a")["state"] == "best"
    assert len(trips) < 15


def test_channels_that_become_permitted_are_surveyed_and_then_used():
    world = world_of(clique("a", (36,), "5g"))
    stranger(world, "cafe", 36, -50)
    stranger(world, "shop", 149, -50)
    set_section(world.run(HOUR), "a", channels=(36, 149, 157))
    assert numbers(world.run(HOUR + 5 * MINUTE)) == {"a": 157}


@pytest.mark.parametrize("fails_until", [30, 50, 90, 4 * HOUR])
def test_when_scans_work_again_every_channel_is_heard_before_a_plan(fails_until):
    for seed in range(6):
        world = world_of(clique("a"), seed)
        for channel, dbm in ((1, -75), (7, -45), (10, -45)):
            stranger(world, f"on {channel}", channel, dbm)
        radio_of(world, "a").listen_error = "busy"
        world.run(fails_until)
        radio_of(world, "a").listen_error = None
        assert shown(world.run(fails_until + 3 * MINUTE), "a")["state"] == "best"
        assert not world.switches


def test_case_9_a_radio_that_keeps_refusing_does_not_make_its_peer_flap():
    world = world_of(clique("ab", (1, 6)))
    stranger(world, "cafe", 1, -70, ["a"])
    radio_of(world, "a").hostapd = "refuses"
    assert [switch.ap for switch in world.run(8 * HOUR).switches] == ["b"]


@pytest.mark.parametrize("rule", [None, Rule(no_initiate=True)])
def test_a_channel_that_the_law_closes_is_left_at_once(rule):
    world = world_of(clique("a", (13, 1)), quiet_window=(600, 660)).run(10 * MINUTE)
    radio = radio_of(world, "a")
    rules = {freq: kept for freq, kept in {**radio.state.rules, 2472: rule}.items() if kept}
    world.routers["a"].change(radio, rules=rules)
    assert numbers(world.run(12 * MINUTE)) == {"a": 1}


def test_a_replan_during_a_switch_is_not_lost():
    world = world_of(clique("a"))
    stranger(world, "cafe", 1, -50)
    switches = record(world, Switch)
    until(world, lambda: switches, MINUTE)
    world.routers["a"].handle(events.Replan())
    assert world.run(2 * MINUTE).routers["a"].agent.counters["rounds"] == 2
