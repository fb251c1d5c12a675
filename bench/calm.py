"""How quick, calm and polite whole daemons are, on simulated air with their real timers."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from statistics import median

from bench import DATA
from dcaad.config.site_file import load_site
from dcaad.model.cost import as_number
from dcaad.model.site import Site
from dcaad.sim.rounds import run_rounds
from dcaad.sim.topologies import building
from dcaad.sim.world import World
from dcaad.solver import solve

SITES = DATA / "sites"
HOUR = 3600
NOISE = {"loss": 0.3, "jitter_db": 4.0}


def optimum(site: Site) -> int:
    solution = solve(site.problem(), memory_mb=1024)
    assert solution.optimal
    return site.cost(solution.plan)


def public(name: str) -> Iterator[tuple[str, Site]]:
    path = SITES / f"{name}.json"
    if path.exists():
        yield name, load_site(str(path), print)
    else:
        print(f"skipped: there is no {path}")


def first_plan(seeds: int) -> None:
    for label, air in (("clean air", {}), ("30 % loss, 4 dB", NOISE)):
        times, best = [], 0
        for seed in range(10 * seeds):
            world = World(building(4, seed), seed=seed, **air).run(300)
            times.append(max((switch.time_s for switch in world.switches), default=0))
            best += world.site.cost(world.plan) == optimum(world.site)
        spread = f"median {median(times):.0f} s, worst {max(times):.0f} s"
        print(f"four APs, {label}: last move at {spread}; {best} of {len(times)} optimal")


def noisy_day(seeds: int) -> None:
    runs = [("6 generated APs", building(6, seed), seed) for seed in range(seeds)]
    runs += [("21 generated APs", building(21, seed), seed) for seed in range(max(1, seeds // 3))]
    runs += [(name, site, seed) for name, site in public("sod-syl-2g") for seed in range(max(1, seeds // 3))]
    for name, site, seed in runs:
        world = World(site, seed=seed, **NOISE).run(HOUR / 2)
        agents = [router.agent for router in world.routers.values() if router.agent]
        away = {ap: world.stations[ap].away_s for ap in world.routers}
        moves, rounds = len(world.switches), sum(agent.counters["rounds_started"] for agent in agents)
        world.run(24 * HOUR)
        rounds = sum(agent.counters["rounds_started"] for agent in agents) - rounds
        share = max(world.stations[ap].away_s - before for ap, before in away.items()) / (23.5 * HOUR)
        cost, best = site.cost(world.plan), optimum(site)
        print(
            f"{name}, seed {seed}: {len(world.switches) - moves} moves and {rounds} rounds after minute 30; "
            f"cost {as_number(cost):.3f}, {cost / max(best, 1) - 1:.1%} over the optimum; away {share:.2%} at most",
            flush=True,
        )


def answer(seeds: int) -> None:
    minutes = []
    for seed in range(5 * seeds):
        world = World(building(6, seed), seed=seed, **NOISE).run(HOUR / 2 + seed)
        # Three radios' worth of signal, which outweighs whatever a move costs among six APs.
        victim, began = world.stations[world.rng.choice(sorted(world.routers))], world.timeline.now
        channel = victim.channel
        for number in range(3):
            victim.hears[world.air.add(f"newcomer {number}", channel)] = -45.0
        while victim.channel == channel and world.timeline.now < began + HOUR:
            world.run(world.timeline.now + 5)
        minutes.append((world.timeline.now - began) / 60)
    spread = f"median {median(minutes):.1f} min, worst {max(minutes):.1f} min"
    print(f"a strong newcomer, 30 % loss, 4 dB: answered in {spread}, of {len(minutes)}")


def frames(_: int) -> None:
    for name, site in (("126 generated APs", building(126, 0)), *public("scale-2026-2g"), *public("uji-campus")):
        problem = site.problem()
        run, aps = run_rounds(problem, "gather", time_limit=1), len(problem.variables)
        each = f"{(run.frames or 0) / aps:.1f} frames and {(run.bytes or 0) / aps:,.0f} bytes an AP"
        print(f"{name}: {aps} APs, {run.messages + run.tree_messages} messages, {each}")


def main() -> None:
    parts = {part.__name__: part for part in (first_plan, answer, frames, noisy_day)}
    parser = argparse.ArgumentParser(prog="python -m bench.calm", description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--seeds", type=int, default=6, help="scales the number of runs (default: %(default)s)")
    args = parser.parse_args()
    for name, part in parts.items():
        if args.only in (None, name):
            part(args.seeds)


if __name__ == "__main__":
    main()
