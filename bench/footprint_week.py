"""Two agents among 50 neighbours for a simulated week, in which neighbours are replaced, and frames and peers lost."""

import gc
import sys
from typing import NamedTuple

from bench.footprint_meters import memory_mb
from dcaad.config.site_file import parse_site
from dcaad.model.channel import make_channel
from dcaad.sim.world import World

NEIGHBOURS = 50
DAYS = 7
_FOREIGN = [f"n{number}" for number in range(NEIGHBOURS)]
_TURN_S = 1800
_TURNS_A_DAY = 86400 // _TURN_S


class Day(NamedTuple):
    resident_mb: float  # of this process, simulator included
    blocks: int
    networks: int


def crowded_world() -> World:
    aps = [{"id": name, "channel": 1 + number % 11, "fixed": True} for number, name in enumerate(_FOREIGN)]
    links = [{"a": a, "b": b, "rssi_dbm": -88 + n * 7 % 35} for a in ("ours", "peer") for n, b in enumerate(_FOREIGN)]
    site = {"aps": [{"id": "ours"}, {"id": "peer"}, *aps], "links": [{"a": "ours", "b": "peer"}, *links]}
    return World(parse_site(site, "the week's site", print), loss=0.1, jitter_db=4)


def measure() -> list[Day]:
    world, days = crowded_world(), []
    for turn in range(1, DAYS * _TURNS_A_DAY + 1):
        world.run(turn * _TURN_S)
        station = world.stations[world.rng.choice(_FOREIGN)]
        station.bssid = f"02:{world.rng.randbytes(5).hex(':')}"
        station.channel = make_channel(world.rng.randint(1, 11))
        world.routers["ours"].status()
        if turn % 12 == 6:  # it comes back under a new id
            world.routers["peer"].kill()
            world.routers["peer"].start()
        if turn % _TURNS_A_DAY == 0:
            world.switches.clear()  # the simulator's own record
            gc.collect()
            days.append(Day(memory_mb(), sys.getallocatedblocks(), NEIGHBOURS + turn))
    return days
