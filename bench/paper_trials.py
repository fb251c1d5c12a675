"""Runs every algorithm on the graphs of one point of the paper's experiment, and checks them against each other."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dcaad.model.channel import make_channel
from dcaad.model.cost import ALPHA_ONE
from dcaad.model.problem import Link
from dcaad.model.site import AccessPoint, Site
from dcaad.sim.baselines import hostapd_acs, openwifi
from dcaad.sim.forest import forest
from dcaad.sim.local_coord import run_local_coord
from dcaad.sim.rounds import run_rounds
from dcaad.sim.run import Run
from dcaad.sim.simple_adopt import run_simple_adopt

CHANNELS = {3: (1, 6, 11), 11: tuple(range(1, 12))}
GATHER, DCAA_O, ADOPT, LOCAL = "Gather", "DCAA-O", "Simple-ADOPT", "Local-Coord"
ACS, OPENWIFI = "hostapd ACS", "OpenWiFi"

SOLVER_SECONDS = 60.0  # enough for a proof on a busy machine too, so that the tables do not depend on its speed
MOST_DCAA_O_MESSAGES = 20_000  # a longer search is counted in closed form
MOST_ADOPT_MESSAGES = 100_000  # a longer search is cut off
ADOPT_TRIES = 5  # after this many graphs, all cut off, the rest are skipped


class Point(NamedTuple):
    channels: int
    aps: int
    density: int


class Trial(NamedTuple):
    """One algorithm on one graph. Without a plan, there are no costs."""

    messages: int
    cost: int | None = None
    worst: int | None = None  # the interference at the AP that has most
    proved: bool = False


Cell = dict[str, list[Trial]]  # by algorithm, in the order of the graphs


def four_aps(channels: Iterable[int]) -> Site:
    """The graph on which DCAA-O sends the messages of the paper's Table 2."""
    permitted = tuple(map(make_channel, channels))
    links = tuple(Link(a, b, ALPHA_ONE) for a, b in ("ab", "ac", "ad", "bc"))
    return Site(tuple(AccessPoint(name, permitted) for name in "abcd"), links)


def measure(sites: Sequence[Site]) -> Cell:
    """Raises RuntimeError if a plan costs less than another run's lower bound, or the closed form is wrong."""
    cell: Cell = {name: [] for name in (GATHER, DCAA_O, ADOPT, LOCAL, ACS, OPENWIFI)}
    for seed, site in enumerate(sites):
        problem = site.problem()
        runs = {
            GATHER: run_rounds(problem, "gather", seed=seed, time_limit=SOLVER_SECONDS),
            LOCAL: run_local_coord(problem, seed=seed, time_limit=math.inf),
            ACS: Run(ACS, hostapd_acs(site, seed), 0, False, 0, 0),
            OPENWIFI: Run(OPENWIFI, openwifi(site, seed), 0, False, 0, 0),
        }
        count = forest(problem).dcaa_o_messages(problem)
        if count > MOST_DCAA_O_MESSAGES:
            cell[DCAA_O].append(Trial(count))
        else:
            runs[DCAA_O] = run_rounds(problem, "dcaa-o", seed=seed)
            if runs[DCAA_O].messages != count:
                raise RuntimeError(f"graph {seed}: DCAA-O sent {runs[DCAA_O].messages} messages, not {count}")
        if seed < ADOPT_TRIES or any(trial.proved for trial in cell[ADOPT]):
            runs[ADOPT] = run_simple_adopt(problem, seed=seed, time_limit=math.inf, max_messages=MOST_ADOPT_MESSAGES)
        for name, run in runs.items():
            worst = max(site.cost_at(ap, run.plan) for ap in site.heard)
            cell[name].append(Trial(run.messages, site.cost(run.plan), worst, run.optimal))
        if min(site.cost(run.plan) for run in runs.values()) < max(run.lower_bound for run in runs.values()):
            raise RuntimeError(f"graph {seed}: a plan costs less than a lower bound: {runs}")
    return cell
