"""``dcaad plan``."""

from __future__ import annotations

import argparse
import time

from dcaad.cli.site_options import add_output_options, forced_moves, number, open_site, show
from dcaad.config.names import nearest
from dcaad.config.numbers import parse_channels
from dcaad.errors import InputError
from dcaad.model.cost import as_number
from dcaad.model.problem import Problem
from dcaad.model.site import Site
from dcaad.report.outcome import Outcome
from dcaad.report.progress import Progress
from dcaad.report.words import cost_text, count
from dcaad.sim.local_coord import run_local_coord
from dcaad.sim.rounds import run_rounds
from dcaad.sim.run import Run
from dcaad.sim.simple_adopt import run_simple_adopt
from dcaad.text import display_name

_RIVALS = {"simple-adopt": run_simple_adopt, "local-coord": run_local_coord}


def configure(parser: argparse.ArgumentParser) -> None:
    algorithms = ("auto", "dcaa-o", "gather", *_RIVALS)
    parser.add_argument("site", metavar="SITE", help="a site file, YAML or JSON; - for standard input")
    parser.add_argument("--algorithm", type=str.lower, choices=algorithms, default="auto", help="default: auto")
    parser.add_argument("--channels", metavar="LIST", help="like 1,6,11 or 1-11; replaces the list at the site's top")
    parser.add_argument("--root", metavar="ID", help="the AP that starts (default: the one with the most neighbours)")
    parser.add_argument("--time-limit", type=number(0.001, 86400, "s"), default=10.0, metavar="S", help="default: 10")
    add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    try:
        channels = None if args.channels is None else parse_channels(args.channels)
    except ValueError as error:
        raise InputError(f"--channels: {error}") from None
    site = open_site(args.site, args, channels)
    _check_root(site, args.root)
    result = _search(site.problem(), args)
    outcome = Outcome(
        display_name(args.site), site, site.with_primaries(result.plan), forced_moves(site) + _facts(result)
    )
    more = {
        "lower_bound": as_number(result.lower_bound),
        "optimal": result.optimal,
        "algorithm": result.algorithm,
        "messages": result.messages,
        "tree_messages": result.tree_messages,
        "frames": result.frames,
        "bytes": result.bytes,
    }
    show(outcome, more, args)
    return 0


def _check_root(site: Site, root: str | None) -> None:
    movable = [ap.id for ap in site.aps if not ap.fixed]
    if root is not None and root not in movable:
        if root in site.heard:
            raise InputError(f"--root: {root!r} is fixed, and takes no part")
        guess = nearest(root, movable, likeness=0.6)
        raise InputError(f"--root: the site has no AP {root!r}" + (f"; did you mean {guess!r}?" if guess else ""))


def _search(problem: Problem, args: argparse.Namespace) -> Run:
    if args.algorithm in _RIVALS:
        return _RIVALS[args.algorithm](problem, root=args.root, seed=args.seed, time_limit=args.time_limit)
    began = time.monotonic()
    with Progress("Planning") as progress:

        def update(best: int, bound: int) -> None:
            note = f"cost {cost_text(as_number(best))}, at least {cost_text(as_number(bound))}"
            progress.update((time.monotonic() - began) / args.time_limit, note)

        return run_rounds(
            problem, args.algorithm, root=args.root, seed=args.seed, time_limit=args.time_limit, progress=update
        )


def _facts(result: Run) -> list[tuple[str, str]]:
    bound = cost_text(as_number(result.lower_bound))
    messages = f"{result.messages:,}, and {result.tree_messages:,} for the tree"
    if result.frames is not None and result.bytes is not None:
        messages += f"; {count(result.frames, 'frame')}, {count(result.bytes, 'byte')}"
    return [
        ("Algorithm", result.algorithm),
        ("Proof", "no plan is better" if result.optimal else f"none; no plan costs less than {bound}"),
        ("Messages", messages),
    ]
