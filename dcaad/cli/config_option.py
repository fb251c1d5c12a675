"""The options that name a config, or the daemon that runs with it."""

from __future__ import annotations

import argparse

from dcaad.config.settings import DEFAULT_PATH, Settings
from dcaad.errors import DcaadError


def add_config_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-c", "--config", metavar="FILE", help=f"UCI or YAML (default: {DEFAULT_PATH})")


def add_options(parser: argparse.ArgumentParser) -> None:
    """The options that say which daemon is meant."""
    which = parser.add_mutually_exclusive_group()
    which.add_argument("-c", "--config", metavar="FILE", help=f"the daemon's config (default: {DEFAULT_PATH})")
    which.add_argument("--run-dir", metavar="FOLDER", help="where its socket is (default: the config's run_dir)")


def run_dir(args: argparse.Namespace) -> str:
    """The folder of the daemon that the options name."""
    if args.run_dir:
        return str(args.run_dir)
    from dcaad.config.loader import load_settings

    try:
        return load_settings(args.config or DEFAULT_PATH, lambda _: None).run_dir
    except DcaadError:
        if args.config:
            raise
        return Settings.run_dir  # a daemon outlives a bad edit of its config
