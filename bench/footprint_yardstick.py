"""The same work in the VM and outside it, which tells how fast this machine runs instructions like the daemon's."""

import json
import time

from bench.footprint_week import crowded_world

_SETTLED_S = 1200
_WAKES = 30
_NAP_S = 2.0  # code that runs seldom finds the caches cold, and is much slower than a loop
_STEP_S = 5.0


def yardstick() -> float:
    """The CPU time of some minutes in the life of settled agents, cut into short wakes."""
    world = crowded_world().run(_SETTLED_S)
    before = time.process_time()
    for wake in range(_WAKES):
        time.sleep(_NAP_S)
        world.run(world.timeline.now + _STEP_S)
        if wake % 6 == 0:
            json.dumps(world.routers["ours"].status())
    return time.process_time() - before
