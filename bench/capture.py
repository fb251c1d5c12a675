"""Times `dcaad --dry-run --from` beside tshark on the same captures.

    python -m bench.capture [CAPTURE...]

Both run as whole commands, start-up included, and must find the same BSSIDs. Exits 1 if dcaad is the slower.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import NamedTuple

from bench import DATA, ROOT

DEFAULT = DATA / "captures" / "home-2g-sweep.pcap"
_FIELDS = (
    "wlan.bssid",
    "wlan.ssid",
    "wlan.ds.current_channel",
    "wlan.ht.info.primarychannel",
    "radiotap.dbm_antsignal",
)
_SOUND_BEACONS = "(wlan.fc.type_subtype == 8 || wlan.fc.type_subtype == 5) && !(wlan.fcs.status == 0)"


class Run(NamedTuple):
    output: str
    seconds: float  # of CPU
    megabytes: float  # peak resident memory


def measure(command: list[str]) -> Run:
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, cwd=ROOT) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"failed: {' '.join(command)}")
    return Run(output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def compare(capture: Path, repeats: int) -> float:
    """Prints one row, and returns dcaad's time over tshark's."""
    dcaad = [sys.executable, "-m", "dcaad", "--dry-run", "--json", "--from", str(capture)]
    tshark = ["tshark", "-n", "-r", str(capture), "-o", "wlan.check_checksum:TRUE", "-Y", _SOUND_BEACONS, "-Tfields"]
    tshark += [f"-e{field}" for field in _FIELDS]
    ours, theirs = zip(*((measure(dcaad), measure(tshark)) for _ in range(repeats)), strict=True)
    bssids = {heard["bssid"] for heard in json.loads(ours[0].output)["heard"]}
    if differing := bssids ^ {line.split("\t")[0] for line in theirs[0].output.splitlines()}:
        sys.exit(f"{capture.name}: only one of the two found {', '.join(sorted(differing))}")
    seconds = [median(run.seconds for run in runs) for runs in (ours, theirs)]
    ratio = seconds[0] / seconds[1]
    cells = [f"{time:.2f} s, {runs[0].megabytes:.0f} MB" for time, runs in zip(seconds, (ours, theirs), strict=True)]
    print(f"| {capture.name} | {len(bssids)} | {' | '.join(cells)} | {ratio:.2f} |")
    return ratio


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("captures", nargs="*", type=Path, default=[DEFAULT])
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    if not shutil.which("tshark"):
        sys.exit("tshark is not installed; on Debian: apt install tshark")
    if missing := [capture for capture in args.captures if not capture.is_file()]:
        sys.exit(f"there is no {missing[0]}; name a capture, or set DCAAD_DATA")
    print("| Capture | BSSIDs | dcaad | tshark | CPU time ratio |\n|---|---|---|---|---|")
    return int(max(compare(capture.resolve(), args.repeats) for capture in args.captures) > 1)


if __name__ == "__main__":
    sys.exit(main())
