"""Measures the daemon's memory and idle CPU among 50 neighbours, and its memory over a simulated week.

    python -m bench.footprint [--only radios|week] [--minutes M]

The daemons are real and unchanged, so they settle only 15 minutes after their survey. They run in a VM whose clock
counts instructions and skips idle time, which shortens the wait and makes the count independent of this machine's load.
Exits 1 if a target is missed.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from bench import ROOT, footprint_week
from bench.footprint_yardstick import yardstick

MEMORY_RATIO = 1.2
IDLE_SHARE = 0.001
WEEK_GROWTH = 0.02  # from the end of the first day
_COUNTED_RATE = 1e9  # instructions in a second of the VM's clock


def radios(minutes: float) -> list[str]:
    """Prints the figures, and returns the targets that were missed."""
    with tempfile.TemporaryDirectory() as folder:
        guest = [sys.executable, "-m", "bench.footprint_radios", str(minutes)]
        vm = [sys.executable, "-m", "tests.vm", "--counted", "--radios", "0", "--results", folder]
        if subprocess.run([*vm, "--timeout", str(3600 + 60 * minutes), "--", *guest], cwd=ROOT).returncode:
            sys.exit("the measurement on simulated radios failed")
        found = json.loads(Path(folder, "footprint.json").read_text())
    missed = []
    print("\n| Discovery | Resident | Peak | Importing the libraries | Ratio | Only the parts it loads |")
    print("|---|---|---|---|---|---|")
    for way, daemon in found["daemons"].items():
        ratio = daemon["resident_mb"] / daemon["libraries_mb"]
        sizes = " | ".join(f"{daemon[name]:.1f} MB" for name in ("resident_mb", "peak_mb", "libraries_mb"))
        print(f"| {way} | {sizes} | {ratio:.2f} | {daemon['parts_mb']:.1f} MB |")
        missed += [f"{way}: memory"] * (ratio > MEMORY_RATIO)
    rate = found["yardstick_s"] * _COUNTED_RATE / yardstick()
    print(
        "\nNo KVM: the VM counts instructions, the kernel's included. The share of a core is derived from that count."
    )
    print(f"On this machine the agent, woken as briefly and with cold caches, runs {rate / 1e9:.2f} billion a second.")
    print(f"\n| Discovery | Listens in {minutes:g} min | Memory gained | Instructions a second | Of a core here |")
    print("|---|---|---|---|---|")
    for way, daemon in found["daemons"].items():
        used = daemon["cpu_share"] * _COUNTED_RATE
        print(f"| {way} | {daemon['listens']} | {daemon['gained_mb']:.2f} MB | {used:,.0f} | {used / rate:.3%} |")
        missed += [f"{way}: idle CPU"] * (used / rate > IDLE_SHARE)
    return missed


def week() -> list[str]:
    days = footprint_week.measure()
    print("\n| Simulated day | Resident | Python's live blocks | Networks met so far |\n|---|---|---|---|")
    for number, day in enumerate(days, 1):
        print(f"| {number} | {day.resident_mb:.1f} MB | {day.blocks:,} | {day.networks:,} |")
    growth = max(max(day.resident_mb / days[0].resident_mb, day.blocks / days[0].blocks) for day in days) - 1
    print(f"\nThe most that either grew after the first day: {growth:.1%}")
    return ["a flat week"] * (growth > WEEK_GROWTH)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=("radios", "week"))
    parser.add_argument("--minutes", type=float, default=10, help="of idling that are measured (default: 10)")
    args = parser.parse_args()
    if not args.minutes >= 1:
        parser.error("--minutes must be at least 1")
    missed = week() if args.only != "radios" else []
    missed += radios(args.minutes) if args.only != "week" else []
    print(f"\nMissed: {', '.join(missed)}" if missed else "\nEvery target is met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
