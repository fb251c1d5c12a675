"""Real statuses, from whole daemons on simulated air."""

import json
from dataclasses import replace
from functools import cache

from dcaad.agent.events import Replan
from dcaad.config.settings import Settings
from dcaad.model.channel import make_channel
from dcaad.sim.world import LIVE, World
from tests.report.samples import HOSTILE, house, site


def _among(neighbours, settings, **ours):
    """One router, `attic`, that hears these fixed APs, each a little weaker than the last."""
    links = [{"a": "attic", "b": ap["id"], "rssi_dbm": -45 - index % 44} for index, ap in enumerate(neighbours)]
    aps = [{"id": "attic", "channel": 6, **ours}, *({**ap, "fixed": True} for ap in neighbours)]
    return World(site(aps, links), settings)


def _peer_lost():
    world = World(house()).run(700)
    world.routers["hall"].kill()
    world.routers["attic"].handle(Replan())
    return world.run(760)


def _refused():
    world = World(house())
    for router in world.routers.values():
        for radio in router.radios.values():
            radio.hostapd = "refuses"
    return world.run(900)


def _two_bands():
    world = World(house())
    router = world.routers["attic"]
    router.settings = replace(router.settings, radios=())
    station = world.air.add("attic-5g", make_channel(36, "5g", 80))
    router.add_radio(station)
    for name, number, width, dbm in (("next-door", 44, 80, -60), ("cafe", 153, 40, -76), ("flat 2", 161, 20, -85)):
        station.hears[world.air.add(name, make_channel(number, "5g", width))] = dbm
    return world.run(300)


def _no_radio():
    world = World(house())
    world.routers["attic"].radios.clear()
    return world.run(10)


_WORLDS = {
    "listening": lambda: World(house()).run(1.1),
    "planned": lambda: World(house()).run(300),
    "dry run": lambda: _among([{"id": "cafe", "channel": 6}, {"id": "flat 2", "channel": 1}], Settings()).run(300),
    "quiet window": lambda: World(house(), replace(LIVE, quiet_window=(120, 300))).run(300),
    "peer lost": _peer_lost,
    "refused": _refused,
    "two bands": _two_bands,
    "no radio": _no_radio,
    "hostile": lambda: _among([{"id": n, "channel": 1 + 5 * (i % 2)} for i, n in enumerate(HOSTILE)], LIVE).run(300),
    "crowd": lambda: _among([{"id": f"net {n}", "channel": 1 + n % 11} for n in range(60)], LIVE).run(300),
}
SCENES = tuple(_WORLDS)


def status_in(scene):
    """That of the router `attic`, as it would arrive over the socket."""
    return json.loads(_answer(scene))


@cache
def _answer(scene):
    return json.dumps(_WORLDS[scene]().routers["attic"].status())
