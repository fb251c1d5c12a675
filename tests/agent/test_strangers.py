"""Whole daemons among other keys, recordings, and peers that mean harm."""

import itertools
import json
from dataclasses import replace

import pytest

from dcaad.agent import events
from dcaad.agent.actions import Send, Solve
from dcaad.model.channel import make_channel
from dcaad.protocol.messages import Abort, Envelope, Hello, RadioCard, RoundId, Terminate, Token
from dcaad.protocol.route import LAN
from dcaad.protocol.tree import Post
from dcaad.sim.world import LIVE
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
    world_of,
)

OTHER_KEY = "the key of the house next door"


def group_size(world, ap):
    return shown(world, ap)["last_round"]["radios"]


def test_a_daemon_with_another_key_is_foreign():
    world = world_of(clique("abc"))
    world.routers["c"].configure(key=OTHER_KEY)
    world.run(HOUR)
    assert [group_size(world, ap) for ap in "abc"] == [2, 2, 1]
    assert sorted(numbers(world).values()) == [1, 6, 11]
    assert {entry["ssid"]: entry["peer"] for entry in shown(world, "a")["neighbours"]} == {"b": True, "c": False}


def test_keys_can_be_rotated_one_router_at_a_time_and_never_show():
    world = world_of(clique("abc"))
    said = logs(world)
    world.run(MINUTE)
    for step in ({"second_key": OTHER_KEY}, {"key": OTHER_KEY, "second_key": LIVE.key}, {"second_key": ""}):
        for router in world.routers.values():
            router.configure(**step)
            world.run(world.timeline.now + 5 * MINUTE)
            assert all([p["reachable"] for p in r.status()["peers"]] == [True, True] for r in world.routers.values())
    assert len(world.switches) == 2
    text = json.dumps([router.status() for router in world.routers.values()]) + str(said)
    assert LIVE.key not in text
    assert OTHER_KEY not in text


@pytest.mark.parametrize(("open_modes", "sizes"), [("abc", [3, 3, 3]), ("c", [2, 2, 1])])
def test_open_mode_joins_other_owners_only_where_both_opt_in_and_only_on_the_air(open_modes, sizes):
    world = world_of(clique("abc"), control=("air", "lan"))
    world.routers["c"].configure(key=OTHER_KEY)
    for ap, router in world.routers.items():
        router.configure(open_mode=ap in open_modes)
        router.plug()
    sent = record(world, Send)
    world.run(2 * MINUTE)
    assert [group_size(world, ap) for ap in "abc"] == sizes
    assert all(send.route.address == "*" for _, ap, send in sent if ap == "c" and send.route.carrier == LAN)


@pytest.mark.parametrize("reboot", [False, True])
def test_a_recording_of_a_whole_round_changes_nothing(reboot):
    world = world_of(clique("abc"))
    received = record(world, events.Received)
    world.run(HOUR / 2)
    recording = received[:]
    if reboot:
        for router in world.routers.values():
            router.start()
    world.run(HOUR).switches.clear()
    rounds = count(world, "rounds")
    for at, ap, event in recording:
        world.timeline.after(at, world.routers[ap].handle, event)
    world.run(2 * HOUR)
    assert (world.switches, count(world, "rounds")) == ([], rounds)
    assert count(world, "frames_misaddressed" if reboot else "frames_replayed") >= len(recording) - 12


def order(world, serial, number):
    """b, which holds the key, tells a where to go."""
    control, a, b = world.routers["b"].agent.control, *(radio_of(world, ap).state.id for ap in "ab")
    round_id = RoundId(99, b, serial)
    plan = Terminate(round_id, (make_channel(1), make_channel(number)), "gather", 9, 0, 0, True, 3)
    for body in (Token(round_id, (b,), (), pure=True), plan):
        control.post(Envelope(b, a, body), world.routers["b"].now)
    world.routers["b"].observe()  # any event sends what is queued
    world.run(world.timeline.now + 20)


def test_a_peer_with_the_key_cannot_move_us_off_the_list_or_faster_than_the_hold_time():
    world = world_of(clique("ab"))
    set_section(world, "b", pin=True)
    world.run(HOUR / 2).switches.clear()
    solves = record(world, Solve)
    order(world, 0, 3)
    assert not world.switches
    for serial in range(1, 180):
        order(world, serial, (1, 6, 11)[serial % 3])
    times = [switch.time_s for switch in world.switches]
    assert len(times) > 1
    assert min(b - a for a, b in itertools.pairwise(times)) >= LIVE.hold_time
    assert len(solves) < 20


def test_an_open_peer_cannot_claim_our_radios_or_those_of_our_group():
    world = world_of(clique("abc"), open_mode=True)
    world.routers["c"].configure(key="")
    world.run(2 * MINUTE)
    ours, liar = world.routers["a"].agent.control, world.routers["c"]
    claims = tuple(RadioCard(radio_of(world, ap).state.id, make_channel(13), (), ()) for ap in "ab")
    for event in liar.agent.control.link.send(ours.link.router, Hello(claims), liar.now):
        world.routers["a"].handle(events.Received(ours.routes.on_air("x", 2412, b"").route, event.frame))
    assert {tuple(peer["radios"]) for peer in world.routers["a"].status()["peers"]} == {(claims[1].id,), ()}


def test_the_log_level_alone_disturbs_nothing():
    world = world_of(clique("ab")).run(HOUR / 2)
    rounds = count(world, "rounds")
    world.routers["a"].handle(events.Reconfigured(replace(world.routers["a"].settings, log_level="debug")))
    assert count(world.run(HOUR), "rounds") == rounds


@pytest.mark.parametrize("answer", ["keeps the token", "aborts"])
def test_a_peer_that_spoils_every_round_is_planned_around(answer):
    world = world_of(clique("abc")).run(2)
    (spoiler,) = world.routers["c"].agent.planners.values()
    spoiler.check = lambda now: setattr(spoiler, "due", now + HOUR) or []
    spoiler.receive = lambda sender, body, now: (
        [Post((sender,), Abort(body.round))] if answer == "aborts" and isinstance(body, Token) else []
    )
    assert sorted(numbers(world.run(2 * HOUR)).values()) == [1, 6, 11]
    assert len(world.run(4 * HOUR).switches) <= 3


def test_a_stream_of_tokens_stops_neither_listening_nor_costs_endless_solving():
    world = world_of(clique("ab"), algorithm="gather")
    set_section(world, "b", pin=True)
    world.run(HOUR / 2)
    router, (a, b) = world.routers["b"], (radio_of(world, ap).state.id for ap in "ab")
    trips, solves = record(world, events.Listened), record(world, Solve)
    for serial in range(144):
        round_id = RoundId(99, b, serial)
        for body in (Token(round_id, (b,), ()), Abort(round_id))[: 1 + (serial >= 36)]:
            router.agent.control.post(Envelope(b, a, body), router.now)
        router.observe()
        world.run(world.timeline.now + 50)
    assert sum(ap == "a" and at < HOUR for at, ap, _ in trips) >= 25
    assert 0 < len(solves) <= 12 + 24
