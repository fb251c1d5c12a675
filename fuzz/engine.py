"""One target under atheris. The arguments are its name, then libFuzzer's."""

import importlib
import sys

import atheris

with atheris.instrument_imports(include=["dcaad"]):
    target = importlib.import_module(f"fuzz.{sys.argv.pop(1)}")
    atheris.Setup(sys.argv, target.check)
    atheris.Fuzz()  # inside the block, since some modules are imported only when an input needs them
