"""The solver beside toulbar2, hostapd's ACS and OpenWiFi's planner. Prints tables, and fails if a target is missed."""

import argparse
import random
import re
import shutil
import statistics
import sys
from collections.abc import Callable, Iterable
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from bench import DATA
from bench.plot import Bars, figure
from bench.solver_runs import Run, apart, first_good_plan, ours, timed
from bench.toulbar2 import Result, best_of_options
from dcaad.config.site_file import load_site
from dcaad.model.channel import NUMBERS, Channel
from dcaad.model.choices import channels_of
from dcaad.model.cost import alpha, as_number
from dcaad.model.problem import Link
from dcaad.model.site import AccessPoint, Site
from dcaad.sim.baselines import hostapd_acs, openwifi
from dcaad.sim.topologies import building, random_graph

_BASELINE_SEEDS = 10
_ROUTER_MB = 16
_GRID = [(4, 1), *((9, density) for density in range(1, 5)), *((16, density) for density in range(1, 6))]
_GRID_GRAPHS = 30
_GRID_GRAPHS_COMPARED = 2
_COMPARED_MORE = {(11, 16, 4): 10}  # here toulbar2's proofs take seconds, which a target is about
_GOOD = 0.75  # of what hostapd's ACS costs


class Duel(NamedTuple):
    ours: Run
    toulbar2: Result


class Bench:
    def __init__(self, seconds: float, plot: Path | None) -> None:
        self.seconds = seconds
        self.plot = plot
        self.duels: list[Duel] = []
        self.targets: list[tuple[bool, str]] = []

    def duel(self, site: Site) -> Duel:
        self.duels.append(Duel(ours(site.problem(), self.seconds), best_of_options(site.problem(), self.seconds)))
        return self.duels[-1]

    def target(self, met: bool, words: str) -> None:
        self.targets.append((met, words))

    def judge_duels(self) -> None:
        if not self.duels:
            return
        theirs = [(run.cost, other.cost) for run, other in self.duels if other.cost is not None]
        worse, better = sum(a > b for a, b in theirs), sum(a < b for a, b in theirs)
        self.target(not worse, f"never worse than toulbar2: {worse} worse, {better} better, of {len(self.duels)}")
        if slow := [duel for duel in self.duels if duel.toulbar2.proved and duel.toulbar2.seconds > 1]:
            mine, other = (sum(duel[side].seconds for duel in slow) for side in (0, 1))
            words = f"a tenth of its time on the {len(slow)} that it proves in over 1 s: {mine:.2f} s to {other:.1f} s"
            self.target(mine <= other / 10 and all(duel.ours.proved for duel in slow), words)


def sites(bench: Bench) -> None:
    """Public sites"""
    row = _table("Site", "APs", "dcaad", "toulbar2", "hostapd ACS", "OpenWiFi", "No numpy", f"And {_ROUTER_MB} MB")
    labels, costs, excess = [], [], []
    for name, known, provable in _references():
        site = load_site(str(DATA / "sites" / f"{name}.json"), lambda warning: print(warning, file=sys.stderr))
        run, other = bench.duel(site)
        plain = ours(site.problem(), bench.seconds, numpy=False)
        router = ours(site.problem(), bench.seconds, numpy=False, memory_mb=_ROUTER_MB)
        baselines = _baselines(site)
        small = f"{_outcome(router, bound=False)}, {router.megabytes:.0f} MB"
        row(name, len(site.aps), _outcome(run), _outcome(other), *map(_cost, baselines), _outcome(plain, False), small)
        found = round(as_number(run.cost), 5)
        if provable:
            bench.target(run.proved and abs(found - known) < 2e-5, f"{name} is proved to cost {known}")
        else:
            slack = 0.005 if len(site.aps) > 100 else 0
            bench.target(found <= known * (1 + slack), f"{name} is within {slack:.1%} of the best known, {known}")
        excess.append(as_number(max(plain.cost, router.cost)) / known - 1)
        labels.append(f"{name.removeprefix('sod-').replace('-berlin-2g', '')}\n{len(site.aps)} APs")
        costs.append([run.cost, other.cost or 0, *baselines])
    bench.target(max(excess) <= 0.01, f"without numpy, within 1% of the best known: {max(excess):.2%} at worst")
    if bench.plot:
        names = ("toulbar2", "hostapd ACS", "OpenWiFi")
        series = {name: [100 * (own[i] / own[0] - 1) for own in costs] for i, name in enumerate(names, 1)}
        bars = Bars("How much more interference other planners leave than dcaad", "% above dcaad", labels, series)
        bench.plot.write_text(figure([bars]), encoding="utf-8")


def buildings(bench: Bench) -> None:
    """Generated buildings"""
    row = _table("APs", "dcaad", "toulbar2", "hostapd ACS", "OpenWiFi")
    for aps in (10, 30, 100, 300, 1000):
        site = building(aps, seed=0)
        row(aps, *map(_outcome, bench.duel(site)), *map(_cost, _baselines(site)))


def cliques(bench: Bench) -> None:
    """20 APs that all hear each other"""
    row = _table("Channels", "Signals", "dcaad", "toulbar2")
    numbers = [number for number in NUMBERS["5g"] if number <= 165]
    for width, channels in ((20, numbers), (80, numbers[:-1])):
        permitted = channels_of(channels, "5g", width)
        for words, signals in (("-85 to -45 dBm", range(-85, -44)), ("all full", [-45])):
            blocks = len({channel.block for channel in permitted})
            row(f"{blocks} of {width} MHz", words, *map(_outcome, bench.duel(_clique(20, permitted, signals, 0))))


def grid(bench: Bench) -> None:
    """The paper's grid"""
    row = _table("Channels", "APs", "Density", "Proved", "Mean", "Slowest", "toulbar2 proves", "Its time", "Ours")
    for channels in ((1, 6, 11), range(1, 12)):
        missed = 0
        for aps, density in _GRID:
            graphs = [random_graph(aps, density, channels, seed) for seed in range(_GRID_GRAPHS)]
            runs = [timed(graph.problem(), bench.seconds) for graph in graphs]
            unproved = [graph for graph, run in zip(graphs, runs, strict=True) if not run.proved]
            missed += sum(len(channels) == 3 or bench.duel(graph).toulbar2.proved for graph in unproved)
            compared = _COMPARED_MORE.get((len(channels), aps, density), _GRID_GRAPHS_COMPARED)
            duels = [bench.duel(graph) for graph in graphs[:compared]]
            times = [run.seconds for run in runs]
            row(
                *(len(channels), aps, density, f"{len(runs) - len(unproved)} of {len(runs)}"),
                *map(_time, (statistics.mean(times), max(times))),
                f"{sum(duel.toulbar2.proved for duel in duels)} of {len(duels)}",
                *(_time(sum(duel[side].seconds for duel in duels)) for side in (1, 0)),
            )
        where = "all graphs" if len(channels) == 3 else "all that toulbar2 proves"
        bench.target(not missed, f"the grid with {len(channels)} channels, {where} proved: {missed} are not")


def growth(bench: Bench) -> None:
    """Small and growing sites, without numpy"""
    row = _table("APs", "First good plan", "For each AP", "Memory", "For each AP")
    each = []
    for aps in (100, 300, 1000):
        found = []
        for site in (building(aps, seed) for seed in range(5)):
            good = int(_GOOD * _baselines(site)[0])
            found.append(apart(first_good_plan, site.problem(), good, bench.seconds, numpy=False))
        if None in found:
            bench.target(False, f"a good plan for {aps} APs")
            return
        seconds, megabytes = map(statistics.mean, zip(*found, strict=True))
        each.append((seconds / aps, megabytes / aps))
        row(aps, _time(seconds), _time(seconds / aps), f"{megabytes:.2f} MB", f"{1024 * megabytes / aps:.1f} kB")
    for what, small, large in zip(("time", "memory"), each[0], each[-1], strict=True):
        bench.target(large <= 2 * small, f"{what} for each AP at 1,000 APs is {large / small:.2f} times that at 100")
    three = channels_of((1, 6, 11), "2g", 20)
    small = [site for seed in range(10) for site in (building(10, seed), _clique(10, three, range(-85, -44), seed))]
    runs = [ours(site.problem(), bench.seconds, numpy=False) for site in small]
    slowest = max(run.seconds for run in runs)
    words = f"10 APs are proved in under 50 ms without numpy: the slowest of {len(runs)} took {_time(slowest)}"
    bench.target(slowest < 0.05 and all(run.proved for run in runs), words)


def _references() -> list[tuple[str, float, bool]]:
    """Each public site, its best known cost, and whether that is known to be the optimum."""
    text = (DATA / "reference.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\S+) \| \d+ \| \d+ \| ([\d.]+) \| ([^|]+) \|", text, re.MULTILINE)
    return [(name, float(cost), proof != "best known") for name, cost, proof in rows]


def _clique(aps: int, channels: tuple[Channel, ...], signals: Iterable[int], seed: int) -> Site:
    rng, names = random.Random(seed), [f"ap{number}" for number in range(aps)]
    links = (Link(a, b, alpha(rng.choice(list(signals)))) for a, b in combinations(names, 2))
    return Site(tuple(AccessPoint(name, channels, channels[0]) for name in names), tuple(links))


def _baselines(site: Site) -> list[int]:
    seeds = range(_BASELINE_SEEDS)
    return [sum(site.cost(planner(site, seed)) for seed in seeds) // len(seeds) for planner in (hostapd_acs, openwifi)]


def _table(*heads: str) -> Callable[..., None]:
    def row(*cells: object) -> None:
        print("|", " | ".join(map(str, cells)), "|", flush=True)

    row(*heads)
    print("|---" * len(heads) + "|")
    return row


def _outcome(run: Run | Result, bound: bool = True) -> str:
    if run.cost is None:
        return "no plan"
    cost = f"{as_number(run.cost):.5f}"
    if run.proved:
        return f"{cost}, proved in {_time(run.seconds)}"
    return f"{cost}, bound {as_number(run.lower_bound):.3g}" if bound and isinstance(run, Run) else cost


def _cost(cost: int) -> str:
    return f"{as_number(cost):.2f}"


def _time(seconds: float) -> str:
    return f"{float(f'{1000 * seconds:.2g}'):g} ms" if seconds < 0.995 else f"{seconds:.1f} s"


PARTS = {part.__name__: part for part in (sites, buildings, cliques, grid, growth)}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.solver", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S", help="CPU seconds for each run (10)")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the results of `sites` as SVG")
    args = parser.parse_args()
    parts = args.parts or list(PARTS)
    if unknown := [name for name in parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    if args.plot and ("sites" not in parts or not args.plot.parent.is_dir()):
        parser.error("--plot needs the part `sites`, and a file in a folder that exists")
    if set(parts) != {"growth"} and not shutil.which("toulbar2"):
        parser.error("toulbar2 is not installed; Debian's package has that name")
    if "sites" in parts and not (DATA / "reference.md").is_file():
        parser.error(f"no public sites in {DATA}; set DCAAD_DATA, or name the other parts")

    bench = Bench(args.time_limit, args.plot)
    for name in parts:
        print(f"## {PARTS[name].__doc__}\n")
        PARTS[name](bench)
        print()
    bench.judge_duels()
    print("## Targets\n")
    for met, words in bench.targets:
        print(f"- {'met' if met else 'MISSED'}: {words}")
    return 0 if all(met for met, _ in bench.targets) else 1


if __name__ == "__main__":
    sys.exit(main())
