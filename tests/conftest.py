import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def data():
    """The folder of public captures, scans, sites and configs. It is not part of the project."""
    folder = Path(os.environ.get("DCAAD_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"no public test data in {folder}; set DCAAD_DATA")
    return folder


@pytest.fixture(scope="session")
def dcaad():
    """Runs the command line as a user would, and checks that it never shows a traceback."""

    def run(*args, env=None, timeout=120, **options):
        environment = {**os.environ, "PYTHONPATH": str(ROOT), **(env or {})}
        command = [sys.executable, "-m", "dcaad", *map(str, args)]
        done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=timeout, **options)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
