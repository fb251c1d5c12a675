import contextlib
import os
from pathlib import Path

import pytest

from tests.hwsim.lab import Lab, run, until

_labs = []


@pytest.fixture(scope="session", autouse=True)
def _radios():
    if not os.environ.get("DCAAD_HWSIM"):
        pytest.skip("needs simulated radios: run `make hwsim`")
    run("iw", "reg", "set", "US")
    until(lambda: "country US" in run("iw", "reg", "get"), "the country to be set")


@pytest.fixture(scope="session")
def open_lab():
    """For fixtures that outlive a test."""

    @contextlib.contextmanager
    def opened(shift=0):
        lab = Lab(shift)
        _labs.append(lab)
        with lab.undo:
            yield lab
            _labs.remove(lab)
            assert not [name for name, text in lab.logs().items() if "Traceback" in text]

    return opened


@pytest.fixture
def lab(open_lab):
    with open_lab() as opened:
        yield opened


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """Shows the logs of a test that failed, and keeps those of every test in $DCAAD_RESULTS."""
    report = yield
    if call.when == "call" or report.failed:
        logs = {name: text for lab in _labs for name, text in lab.logs().items()}
        if report.failed:
            report.sections += [(name, text[-6000:]) for name, text in logs.items()]
        if logs and "DCAAD_RESULTS" in os.environ:
            whole = "".join(f"--- {name}\n{text}" for name, text in logs.items())
            Path(os.environ["DCAAD_RESULTS"], f"{item.name}.log").write_text(whole + report.longreprtext)
    return report
