import fcntl
import os
import pty
import struct
import termios

import pytest

from dcaad.report.terminal import Terminal, cells, warn
from tests.report.samples import HOSTILE


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in ("NO_COLOR", "COLUMNS", "LC_ALL"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm")


def on_a_terminal(columns=72, encoding="utf-8"):
    master, slave = pty.openpty()
    with open(master, "rb"), open(slave, "w", encoding=encoding) as stream:
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("=4H", 24, columns, 0, 0))
        return Terminal.of(stream)


def test_a_terminal_gets_colour_and_its_own_width():
    assert on_a_terminal() == Terminal(72, True, "utf-8")


def test_a_pipe_gets_no_colour():
    read, write = os.pipe()
    with open(read), open(write, "w", encoding="utf-8") as stream:
        assert Terminal.of(stream) == Terminal(100, False, "utf-8")


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("NO_COLOR", "1", Terminal(72, False, "utf-8")),
        ("NO_COLOR", "", Terminal(72, True, "utf-8")),
        ("TERM", "dumb", Terminal(72, False, "ascii")),
        ("TERM", "vt100", Terminal(72, True, "ascii")),
        ("LC_ALL", "C", Terminal(72, True, "ascii")),
        ("COLUMNS", "44", Terminal(44, True, "utf-8")),
        ("COLUMNS", "3", Terminal(20, True, "utf-8")),
        ("COLUMNS", "0", Terminal(72, True, "utf-8")),
        ("COLUMNS", "wide", Terminal(72, True, "utf-8")),
    ],
)
def test_the_environment_is_respected(monkeypatch, name, value, expected):
    monkeypatch.setenv(name, value)
    assert on_a_terminal() == expected


def test_a_serial_console_without_a_size_has_80_columns():
    assert on_a_terminal(columns=0).width == 80


def test_a_legacy_encoding_gets_ascii_charts_and_escapes():
    terminal = on_a_terminal(encoding="latin-1")
    assert terminal.bar(1, 3) == "###"
    assert terminal.plain("café ☕") == "café \\u2615"


def test_wide_and_combining_characters_are_measured_in_columns():
    assert [cells(text) for text in ("abc", "咖啡", "e\u0301")] == [3, 4, 1]
    assert Terminal().clip("咖啡店咖啡", 6) == "咖啡…"


@pytest.mark.parametrize("text", HOSTILE)
def test_wrapping_fits_and_loses_nothing(text):
    terminal = Terminal(20)
    lines = terminal.wrap(text, 3)
    assert max(map(cells, lines)) <= 20
    assert "".join(lines).replace(" ", "") == terminal.plain(text).replace(" ", "")


def test_a_bar_shows_anything_above_zero_and_never_overflows():
    assert [Terminal().bar(fraction, 4) for fraction in (0, 1e-9, 0.625, 7)] == ["", "▏", "██▌", "████"]


def test_a_warning_stays_on_one_line(capsys):
    warn("one\ntwo\x1b[2J")
    assert capsys.readouterr() == ("", "dcaad: warning: one\\ntwo\\x1b[2J\n")
