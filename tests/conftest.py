import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.browser import Browser
from tests.paths import ROOT

_CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome")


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


@pytest.fixture
def folder():
    """Short enough for a socket's path."""
    with tempfile.TemporaryDirectory(dir="/tmp") as path:
        yield Path(path)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _CHROMIUM_NAMES)), None)
    if not program:
        missing = "no Chromium on PATH; install it or set CHROMIUM"
        if os.environ.get("CI") == "true":
            pytest.fail(missing)
        pytest.skip(missing)
    tab = Browser(program, tmp_path_factory.mktemp("chromium"))
    yield tab
    tab.close()
