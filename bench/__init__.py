"""Benchmarks. Each program measures dcaad beside a peer in one run."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("DCAAD_DATA") or ROOT.parent / "shared" / "data")
