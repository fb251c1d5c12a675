"""Benchmarks. Each program measures dcaad beside a peer in one run."""

import os
from pathlib import Path

DATA = Path(os.environ.get("DCAAD_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
