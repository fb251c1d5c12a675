"""``dcaad keygen``."""

import argparse
import secrets


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Set it as `option key` in /etc/config/dcaad, the same on every AP."


def run(args: argparse.Namespace) -> int:
    print(secrets.token_hex(32))
    return 0
