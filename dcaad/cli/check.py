"""``dcaad check``."""

from __future__ import annotations

import argparse
import json
import sys

from dcaad.check.config import read_config, why_unread
from dcaad.check.finding import Finding
from dcaad.check.text import check_text
from dcaad.cli.config_option import add_config_option
from dcaad.config.loader import effective
from dcaad.config.settings import DEFAULT_PATH, Settings
from dcaad.errors import DcaadError
from dcaad.report.terminal import Terminal, warn


def configure(parser: argparse.ArgumentParser) -> None:
    add_config_option(parser)
    parser.add_argument("--config-only", action="store_true", help="check the file alone, on any machine")
    parser.add_argument("--json", action="store_true", help="print JSON; with --config-only, the settings in force")
    parser.epilog = "It changes nothing. Exit status: 0 it will work, 1 something will not, 2 the config is faulty."


def run(args: argparse.Namespace) -> int:
    path = DEFAULT_PATH if args.config is None else args.config
    if args.config_only:
        return _config_only(path, as_json=args.json)
    unread = why_unread(path, named=args.config is not None)
    settings, findings = (Settings(), [unread]) if unread else read_config(path, warn)
    findings += _router(settings)
    works = all(finding.verdict != "fail" for finding in findings)
    if args.json:
        print(json.dumps({"ok": works, "findings": [finding._asdict() for finding in findings]}, indent=2))
    else:
        print(check_text(findings, "This router", Terminal.of(sys.stdout)))
    return 0 if works else 1


def _config_only(path: str, *, as_json: bool) -> int:
    """Here the only question is whether the file is valid, and one that switches dcaad off is."""
    settings, findings = read_config(path, warn)
    if as_json:
        for finding in findings:
            if finding.verdict == "warning" and finding.topic == "config":
                warn("; ".join(filter(None, (finding.text, finding.cure))))
        print(json.dumps(effective(settings), indent=2))
    else:
        findings = [finding._replace(verdict="note") if finding.verdict == "fail" else finding for finding in findings]
        print(check_text(findings, "This config", Terminal.of(sys.stdout)))
    return 0


def _router(settings: Settings) -> list[Finding]:
    if sys.platform != "linux":
        return [Finding("radios", "fail", "the daemon needs Linux", "here, use --config-only")]
    try:
        from dcaad.check.gather import gather
        from dcaad.check.router import judge_router
    except DcaadError as error:  # pyroute2 is missing
        text, _, cure = str(error).partition("; ")
        return [Finding("libraries", "fail", text, cure)]
    return judge_router(gather(settings), settings)
