"""Runs atheris on one target after another, each in a process of its own."""

import argparse
import importlib
import importlib.util
import subprocess
import sys
from pathlib import Path

from fuzz import TARGETS

_LONGEST_INPUT = 4096
_SLOWEST_INPUT_S = 20
_MOST_MEMORY_MB = 1024


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"{', '.join(TARGETS)} (default: all)")
    parser.add_argument("--seconds", type=int, default=600, help="for each target (default: 600)")
    parser.add_argument("--work", type=Path, default=Path("build/fuzz"), help="for corpora, logs and failing inputs")
    parser.add_argument("--replay", type=Path, metavar="FILE", help="run one target on one input, without atheris")
    args = parser.parse_args()
    if unknown := [name for name in args.targets if name not in TARGETS]:
        parser.error(f"there is no target {unknown[0]!r}; use {', '.join(TARGETS)}")
    if args.seconds < 1:
        parser.error("--seconds must be at least 1")
    if args.replay:
        if len(args.targets) != 1 or not args.replay.is_file():
            parser.error("--replay takes a file that exists, and one target")
        importlib.import_module(f"fuzz.{args.targets[0]}").check(args.replay.read_bytes())
        print("passed")
        return 0
    if importlib.util.find_spec("atheris") is None:
        parser.error("atheris is not installed; run `make fuzz`, or `pip install atheris`")
    survived = [_fuzz(name, args.work / name, args.seconds) for name in args.targets or TARGETS]
    return 0 if all(survived) else 1


def _fuzz(name: str, folder: Path, seconds: int) -> bool:
    target = importlib.import_module(f"fuzz.{name}")
    corpus, words, log = folder / "corpus", folder / "words", folder / "log"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.SEEDS):
        (corpus / f"seed-{number}").write_bytes(seed)
    words.write_text("".join('"' + "".join(f"\\x{byte:02x}" for byte in word) + '"\n' for word in target.WORDS))
    options = {
        "max_total_time": seconds,
        "max_len": _LONGEST_INPUT,
        "timeout": _SLOWEST_INPUT_S,
        "rss_limit_mb": _MOST_MEMORY_MB,
        "dict": words,
        "artifact_prefix": f"{folder}/",
    }
    command = [sys.executable, "-m", "fuzz.engine", name, str(corpus), *(f"-{k}={v}" for k, v in options.items())]
    print(f"{name}: fuzzing for {seconds} s, log in {log}", file=sys.stderr)
    with log.open("wb") as output:
        status = subprocess.run(command, stdout=output, stderr=output).returncode
    lines = [line for line in log.read_text(errors="replace").splitlines() if not line.startswith("#")]
    if status:
        print(*lines[-30:], f"{name}: FAILED; to repeat it: python -m fuzz {name} --replay FILE", sep="\n", flush=True)
    else:
        print(f"{name}: survived. {lines[-1]}", flush=True)
    return status == 0


if __name__ == "__main__":
    sys.exit(main())
