import sys

import pytest


@pytest.fixture(params=["numpy", "plain"])
def either_way(request, monkeypatch):
    """Runs a test with numpy in use from the first chance, and without it."""
    if request.param == "numpy":
        pytest.importorskip("numpy")
    else:
        monkeypatch.setitem(sys.modules, "numpy", None)
