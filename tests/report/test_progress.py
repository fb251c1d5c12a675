import pty
import sys

from dcaad.report.progress import Progress
from dcaad.report.terminal import cells


def test_it_is_silent_in_a_pipe(capsys):
    with Progress("Listening") as progress:
        progress.update(0.5)
    assert capsys.readouterr() == ("", "")


def test_on_a_terminal_it_fits_one_line_and_wipes_it(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "50")
    master, slave = pty.openpty()
    with open(master, "rb", buffering=0) as screen, open(slave, "w", encoding="utf-8") as stream:
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", stream)
            with Progress("Listening") as progress:
                progress.update(0.5, "a\nb" * 40)
        print(file=stream, flush=True)
        _, drawn, wiped, _ = screen.readline().decode().split("\r")
    assert drawn.startswith("Listening [")
    assert "50% a\\nb" in drawn
    assert cells(drawn.removesuffix("\x1b[K")) == 49
    assert wiped == "\x1b[K"
