"""Runs a command on simulated radios (mac80211_hwsim), by default in a VM that sees this machine's files."""

import argparse
import compileall
import signal
import sys
import tempfile
from pathlib import Path

from tests.paths import ROOT
from tests.vm.image import HarnessError
from tests.vm.machine import Job, run_in_guest, run_on_host

PYTEST = [sys.executable, "-m", "pytest", "-v", "-p", "tests.vm.no_skips", "-p", "no:cacheprovider"]
HARNESS_FAILED = 125  # as with env and timeout: the status is not the command's


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.vm", description=__doc__)
    parser.add_argument("--host", action="store_true", help="load this machine's own module instead (needs root)")
    parser.add_argument("--emulate", action="store_true", help="do not use KVM, even where it works")
    parser.add_argument("--counted", action="store_true", help="make each instruction take 1 ns, and skip idle time")
    parser.add_argument("--radios", type=int, default=12, help="default: %(default)s")
    parser.add_argument("--cpus", type=int, default=2, help="default: %(default)s")
    parser.add_argument("--memory", type=int, default=3072, metavar="MB", help="default: %(default)s")
    parser.add_argument("--timeout", type=float, default=1800, metavar="SECONDS", help="default: %(default)s")
    parser.add_argument("--results", type=Path, metavar="FOLDER", help="keeps what is written to $DCAAD_RESULTS")
    parser.add_argument("--pytest", nargs=argparse.REMAINDER, help="the rest goes to pytest; a skipped test fails")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="default: --pytest tests/hwsim")
    return parser.parse_args()


def main():
    args = arguments()
    command = args.command[1:] if args.command[:1] == ["--"] else args.command
    command = command or [*PYTEST, *(args.pytest or [str(ROOT / "tests/hwsim")])]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for folder in ("dcaad", "tests"):  # compiling is some 20 times slower in the guest
        compileall.compile_dir(ROOT / folder, quiet=2)
    with tempfile.TemporaryDirectory(prefix="dcaad-results-") as scratch:
        results = (args.results or Path(scratch)).resolve()
        results.mkdir(parents=True, exist_ok=True)
        job = Job(command, args.radios, args.timeout, results)
        try:
            if args.host:
                return run_on_host(job)
            return run_in_guest(job, cpus=args.cpus, memory_mb=args.memory, emulate=args.emulate, counted=args.counted)
        except HarnessError as error:
            print(f"vm: {error}", file=sys.stderr)
            return HARNESS_FAILED
        except KeyboardInterrupt:
            return 128 + signal.SIGINT


if __name__ == "__main__":
    sys.exit(main())
