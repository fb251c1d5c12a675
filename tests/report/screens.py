"""What every report must do on every terminal."""

import re
from itertools import product

from dcaad.report.terminal import Terminal, cells

_COLOUR = re.compile(r"\x1b\[\d\d?m")


def check_every_terminal(draw):
    """It fits, can be encoded, and holds no control character but our own colours, which change no text."""
    for width, encoding in product((20, 33, 40, 60, 80, 200), ("utf-8", "ascii", "latin-1")):
        plain = draw(Terminal(width, False, encoding))
        assert plain.encode(encoding)
        for line in plain.split("\n"):
            assert line.isprintable(), line
            assert cells(line) <= width, (width, line)
        coloured = draw(Terminal(width, True, encoding))
        assert coloured != plain
        assert _COLOUR.sub("", coloured) == plain
