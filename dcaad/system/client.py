"""Asks the running daemon. It imports little, so that `dcaad status` starts quickly on a router."""

from __future__ import annotations

import argparse
import json
import os
import socket
from typing import Any

from dcaad.config.settings import DEFAULT_PATH, Settings
from dcaad.errors import DcaadError, cause

SOCKET_NAME = "control"
_PATIENCE_S = 30
_NEEDS_ROOT = "only root may ask the daemon; run this as root"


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


def ask(run_dir: str, request: str) -> dict[str, Any]:
    """The daemon's answer to "status" or "replan". Either is its `Status`, after the request has taken effect."""
    path = os.path.join(run_dir, SOCKET_NAME)
    try:
        with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM) as link:
            link.settimeout(_PATIENCE_S)
            link.connect(path)
            link.sendall(f"{request}\n".encode())
            answer = json.loads(b"".join(iter(lambda: link.recv(1 << 16), b"")))
    except (FileNotFoundError, NotADirectoryError, ConnectionRefusedError):
        cure = "start it with `service dcaad start`, or name its config with -c"
        raise DcaadError(f"the daemon is not running (nothing answers on {path}); {cure}") from None
    except PermissionError:
        raise DcaadError(_NEEDS_ROOT) from None
    except TimeoutError:
        raise DcaadError(f"the daemon did not answer within {_PATIENCE_S} s; try `service dcaad restart`") from None
    except (ConnectionError, ValueError):
        answer = None
    except OSError as error:
        raise DcaadError(f"cannot reach the daemon on {path}: {cause(error)}") from None
    if not isinstance(answer, dict):
        raise DcaadError("the daemon hung up before it had answered; try again, or see `logread -e dcaad`")
    if "error" in answer:
        raise DcaadError(str(answer["error"]))
    return answer
