"""What `dcaad plan` and `dcaad simulate` share: checked numbers, and the ways to show a result."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable
from typing import Any

from dcaad.config.numbers import parse_number
from dcaad.report.outcome import Outcome
from dcaad.report.outcome_text import outcome_text
from dcaad.report.page import outcome_page, write_page
from dcaad.report.terminal import Terminal


def number(low: float, high: float, unit: str = "") -> Callable[[str], float]:
    """An argparse type."""

    def read(text: str) -> float:
        try:
            return parse_number(text, low, high, unit)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return read


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for all that is random (default: 0)")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--html", metavar="FILE", help="also write a page that shows the plan")


def show(outcome: Outcome, more: dict[str, Any], args: argparse.Namespace) -> None:
    """Print first, so that a page which cannot be written loses no result."""
    if args.json:
        result = {
            "plan": {ap: channel.number for ap, channel in outcome.plan.items()},
            "cost": outcome.cost,
            "cost_before": outcome.cost_before,
            "moves": sum(change.moved for change in outcome.changes),
            **more,
            "blocks": {
                ap: {"band": channel.band, "width_mhz": channel.width_mhz, "center_mhz": channel.center_mhz}
                for ap, channel in outcome.plan.items()
            },
        }
        print(json.dumps(result, indent=2))
    else:
        print(outcome_text(outcome, Terminal.of(sys.stdout)))
    if args.html:
        write_page(args.html, outcome_page(outcome))
