"""Repeats the experiment of the DCAA-O paper: prints its tables as Markdown, and draws its plots."""

import argparse
import sys
import time
from itertools import product
from pathlib import Path

from bench import paper_report
from bench.paper_trials import CHANNELS, Cell, Point, four_aps, measure
from dcaad.sim.topologies import random_graph

# Each size, with those of the densities 1 to 5 that it has room for.
SHAPES = [(aps, density) for aps, density in product((4, 9, 16), range(1, 6)) if density <= (aps - 1) / 2]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.paper", description=__doc__)
    parser.add_argument("--graphs", type=int, default=30, help="for each size and density (default: 30)")
    parser.add_argument("--out", type=Path, default=Path("build/paper"), help="for the plots (default: build/paper)")
    args = parser.parse_args()
    if args.graphs < 1:
        parser.error("--graphs must be at least 1")
    try:
        args.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot make the folder {args.out}: {error.strerror}")

    grid: dict[Point, Cell] = {}
    for (count, channels), (aps, density) in product(CHANNELS.items(), SHAPES):
        print(f"{count} channels, {aps} APs, density {density}", file=sys.stderr)
        sites = [random_graph(aps, density, channels, seed) for seed in range(args.graphs)]
        grid[Point(count, aps, density)] = measure(sites)
    example = {count: measure([four_aps(channels)] * args.graphs) for count, channels in CHANNELS.items()}

    print(paper_report.tables(grid, example))
    for name, svg in paper_report.plots(grid).items():
        (args.out / name).write_text(svg, encoding="utf-8")
    print(f"The plots are in {args.out}. This took {time.process_time():.0f} s of CPU.", file=sys.stderr)


if __name__ == "__main__":
    main()
