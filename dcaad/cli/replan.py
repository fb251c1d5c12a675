"""`dcaad replan`: has the running daemon go for the best plan now."""

from __future__ import annotations

import argparse

from dcaad.cli.config_option import add_options, run_dir
from dcaad.system import client


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser)


def run(args: argparse.Namespace) -> int:
    status = client.ask(run_dir(args), "replan")
    if not status["radios"]:
        print("There is no radio to plan; `dcaad check` says why.")
    elif status["dry_run"]:
        print("Planning. This is a dry run, so nothing will move; `dcaad status` shows the advice.")
    else:
        print("Planning. `dcaad status` shows the outcome.")
    return 0
