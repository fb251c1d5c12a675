"""The UCI reader, and the daemon's config on top of it."""

import json
import re
from pathlib import Path

from dcaad.config.loader import effective, parse_settings
from dcaad.config.uci import Section, parse_uci
from dcaad.errors import InputError

_KEY = "Zq7xVb2mWk9rTj4pXn6h"
_PLACE = re.compile(r"file(:\d+)?[: ]")


def check(data: bytes) -> None:
    _syntax(data.decode("latin-1"))
    _settings(data)


def _syntax(text: str) -> None:
    """A file is refused with one of its lines, or gives sections that survive being written and read again."""
    try:
        sections = parse_uci(text, "file", _ignore)
    except InputError as error:
        assert 1 <= int(str(error).split(":")[1]) <= text.count("\n") + 1
        return
    written = _write(sections)
    assert _write(parse_uci(written, "file", _ignore)) == written


def _settings(content: bytes) -> None:
    """Every message names the file and none holds the key. The settings in force, read as a config, are the same."""
    messages: list[str] = []
    try:
        shown = effective(parse_settings(content, "file", messages.append))
    except InputError as error:
        messages.append(str(error))
    else:
        keys = {name: _KEY for name in ("key", "second_key") if shown["main"][name]}
        again = json.dumps({**shown, "main": {**shown["main"], **keys}}, allow_nan=False, ensure_ascii=False)
        assert effective(parse_settings(again.encode(), "file", _ignore)) == shown
    for message in messages:
        assert _PLACE.match(message) and _KEY not in message and len(message) < 400, message


def _write(sections: list[Section]) -> str:
    def quote(word: str) -> str:
        return "'" + word.replace("'", "'\\''") + "'"

    lines = []
    for section in sections:
        lines.append(f"config {quote(section.type)} {quote(section.name)}")
        for name, (value, _) in section.options.items():
            keyword, items = ("option", [value]) if isinstance(value, str) else ("list", value)
            lines += (f"{keyword} {name} {quote(item)}" for item in items)
    return "\n".join(lines)


def _ignore(warning: str) -> None:
    pass


_UCI = f"""config dcaad 'main'
\toption key '{_KEY}'
\toption second_key "{_KEY}"2
\tlist control air ; list control 'lan'
\toption control_interface phy2-sta0 # spare
\toption control_channel '11'
\toption quiet_window '22:00-05:30'
\toption rssi_floor '-88.5 dBm'
config radio
\toption band '5g'
\tlist channels '36-48'
\tlist channels "149,\\
153"
"""
_YAML = f"""main:
  key: {_KEY}
  dry_run: no
  control: [air, lan]
  hold_time: "60"
radios:
  - &first {{band: 2g, channels: [1, 6, 11], pin: off}}
  - <<: *first
    ifname: wlan0
"""
SEEDS = [
    (Path(__file__).parent.parent / "config" / "dcaad").read_bytes(),
    _UCI.encode(),
    _UCI.encode("utf-16"),
    _YAML.encode(),
    f"root@OpenWrt:~# cat dcaad\r\npackage dcaad\r\nc dcaad\r\no key {_KEY}\r\n".encode(),
]
_OPTIONS = effective(parse_settings(_UCI.encode(), "file", _ignore))
WORDS = [
    *(word.encode() for word in (_KEY, "\nconfig ", "\noption ", "\nlist ", "\npackage ", "\\\n", "\r\n", "\ufeff")),
    *(bytes([mark]) for mark in b"'\"\\#; \t\n:-,[]{}&*!|"),
    *(name.encode() for name in (*_OPTIONS["main"], *_OPTIONS["radios"][0], "6g", "nan", "1e999", "233")),
]
