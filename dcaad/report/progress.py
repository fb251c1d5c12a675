"""A progress bar on standard error."""

from __future__ import annotations

import sys
import time

from dcaad.report.terminal import Terminal, cells, is_interactive

_REDRAW_S = 0.1
_BAR_COLUMNS = 24


class Progress:
    """Draws on a terminal only, and leaves nothing behind."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._shown = is_interactive(sys.stderr)
        self._drawn_at: float | None = None

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._drawn_at is not None:
            self._draw("")

    def update(self, fraction: float, note: str = "") -> None:
        """Cheap enough to call from an inner loop."""
        if not self._shown:
            return
        now = time.monotonic()
        if self._drawn_at is not None and now - self._drawn_at < _REDRAW_S:
            return
        self._drawn_at = now
        terminal = Terminal.of(sys.stderr)
        fraction = min(1.0, max(0.0, fraction))
        room = terminal.width - 1  # writing to the last column would wrap
        columns = min(_BAR_COLUMNS, room - cells(self._label) - len(" [] 100%"))
        bar = f" [{terminal.bar(fraction, columns):{columns}}]" if columns > 0 else ""
        self._draw(terminal.clip(f"{self._label}{bar} {fraction:4.0%} {note}".rstrip(), room))

    def _draw(self, line: str) -> None:
        print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
