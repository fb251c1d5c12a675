"""Acting as somebody other than root, in a process that has imported all it needs."""

import contextlib
import os

NOBODY = 65534


@contextlib.contextmanager
def without_root():
    os.setegid(NOBODY)
    os.seteuid(NOBODY)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(0)
