"""The output of `nmcli device wifi list`: as a table, terse or multiline, with any fields in any order.

The terse form has no header, and the others may have it in any language. Then columns are known by what they hold.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from dcaad.errors import InputError
from dcaad.model.channel import NUMBERS, locate
from dcaad.survey.findings import MAX_NETWORKS
from dcaad.survey.scan_entry import ADDRESS, Entry, number

COMMAND = "nmcli -f BSSID,SSID,CHAN,FREQ,SIGNAL device wifi list"

_LONGEST_LINE = 1000
_MOST_COLUMNS = 40  # twice what nmcli has
_MOST_ROWS = MAX_NETWORKS + 1  # enough to be refused
_ADDRESS = re.compile(ADDRESS, re.IGNORECASE)
_ANY_ADDRESS = ADDRESS.replace(":)", r"\\?:)")  # its colons are escaped, unless that was turned off
_TERSE_ADDRESS = re.compile(rf"(?:^|:){_ANY_ADDRESS}(?::|$)", re.IGNORECASE)
_TERSE_CELL = re.compile(rf":({_ANY_ADDRESS}(?=:|$)|(?:\\.|[^:])*)", re.IGNORECASE | re.DOTALL)
_ESCAPE = re.compile(r"\\([:\\])")
_LABELLED = re.compile(r"\s*(?:ap\[\d+\]\.)?([^:]{1,30}):(.*)", re.IGNORECASE)
_TABLE_CELL = re.compile(r"\S+(?: \S+)*")
_MARKS = re.compile(r"[*▂▄▆█_?]{1,4}|>")  # in use, signal bars and a pager's edge: cells that may also be blank
_MARK_TITLES = ("in-use", "bars")

_SHAPES = {
    "bssid": _ADDRESS,
    "freq": re.compile(r"\d{4,5}([.,]0+)? ?(mhz|мгц)", re.IGNORECASE),
    "bandwidth": re.compile(r"\d{1,3} ?(mhz|мгц)", re.IGNORECASE),
    "chan": re.compile(r"\d{1,3}"),
    "signal": re.compile(r"100|\d{1,2}"),
}
_NOT_A_NAME = re.compile(
    r"|\*|--|yes|no|infra\w*|ad-hoc|mesh|\d+ m\w+/s|[*▂▄▆█_ ]+|ap\[\d+\]|/org/.*|wl\w+\d|\(none\)"
    r"|((wep|wpa\d?|owe|owe-tm|802\.1x|pair_\w+|group_\w+|psk|sae) ?)+",
    re.IGNORECASE,
)
_CHANNELS = frozenset(number for numbers in NUMBERS.values() for number in numbers)


class _Row(NamedTuple):
    line: int
    cells: list[str]
    gaps: tuple[str, ...] = ()  # in a table, the spaces after each cell


def read_nmcli(lines: list[str], name: str, warn: Callable[[str], None]) -> list[Entry]:
    """Nothing if the text is in none of the three forms."""
    numbered = [(n, line.rstrip()) for n, line in enumerate(lines, 1) if line.strip() and len(line) <= _LONGEST_LINE]
    titles, rows = _multiline(numbered) or _table(numbered) or ([], _terse(numbered))
    if not rows:
        return []
    if "bssid" not in titles or not {"chan", "freq"} & set(titles) or not _plain_titles(titles):
        titles = _guess_titles(rows, name, warn)
    if "bssid" not in titles or not {"chan", "freq"} & set(titles):
        raise InputError(f"{name} looks like nmcli's output, but has no BSSID or no channel; use `{COMMAND}`")
    entries = [_entry(row, titles) for row in rows]
    if "freq" not in titles and any(entry.fields.get("channel") == "0" for entry in entries):
        warn(f"{name}: this nmcli gives 0 for a channel of 6 GHz; use `{COMMAND}`")
    return entries


def _plain_titles(titles: list[str]) -> bool:
    """Whether the header is in English, or at least hides nothing that is needed."""
    known = {*_SHAPES, "name", "ssid", "ssid-hex", "mode", "rate", "security", "wpa-flags", "rsn-flags", "device"}
    return set(titles) <= known | {"active", "dbus-path", "band", *_MARK_TITLES}


def _multiline(lines: list[tuple[int, str]]) -> tuple[list[str], list[_Row]] | None:
    pairs = [(n, match[1].strip().lower(), match[2].strip()) for n, line in lines if (match := _LABELLED.match(line))]
    if not any(key == "bssid" and _ADDRESS.fullmatch(_bare(value).replace("\\", "")) for _, key, value in pairs):
        return None
    records: list[tuple[int, dict[str, str]]] = []
    for line, key, value in pairs:
        if re.fullmatch(r"[\w-]+( \w+)?|\*", key):  # a prompt has a colon too
            if not records or key in records[-1][1]:
                records.append((line, {}))
            records[-1][1][key] = value.replace("\\", "") if key == "bssid" else value
    titles = max((list(record) for _, record in records), key=len)[:_MOST_COLUMNS]
    return titles, [_Row(line, [record.get(title, "") for title in titles]) for line, record in records[:_MOST_ROWS]]


def _table(lines: list[tuple[int, str]]) -> tuple[list[str], list[_Row]] | None:
    titles: list[str] = []
    name_at = None
    rows: list[_Row] = []
    for line, text in lines:
        if len(rows) == _MOST_ROWS:
            break
        cells = list(islice(_TABLE_CELL.finditer(text.removesuffix(">")), _MOST_COLUMNS))
        cells = [cell for cell in cells if cell.start() == name_at or not _MARKS.fullmatch(cell[0])]
        words = [_bare(cell[0]).lower() for cell in cells]
        if len(words) > 1 and any(map(_ADDRESS.fullmatch, words)):
            gaps = tuple(text[left.end() : right.start()] for left, right in pairwise(cells))
            rows.append(_Row(line, [cell[0] for cell in cells], gaps))
        elif len(words) > 1 and {"ssid", "bssid"} & set(words):
            titles = [word for word in words if word not in _MARK_TITLES]
            name_at = cells[words.index("ssid")].start() if "ssid" in words else None
        elif titles and len(words) >= min(3, len(titles)):  # a row without an address, which is to be reported
            rows.append(_Row(line, words))
    return (titles, rows) if rows else None


def _terse(lines: list[tuple[int, str]]) -> list[_Row]:
    def cells(text: str) -> list[str]:
        return [_ESCAPE.sub(r"\1", cell[1]) for cell in islice(_TERSE_CELL.finditer(":" + text), _MOST_COLUMNS)]

    with_address = (at for at, (_, text) in enumerate(lines) if _TERSE_ADDRESS.search(text.strip()))
    found = [(at, cells(lines[at][1].lstrip())) for at in islice(with_address, _MOST_ROWS)]
    usual = _usual([len(row) for _, row in found])
    rows = []
    for at, row in found:
        if len(row) < usual:  # a name with a newline in it spreads a row over two lines
            pairs = (lines[start : start + 2] for start in (at, max(0, at - 1)))
            joined = (cells("\n".join(text for _, text in pair)) for pair in pairs)
            row = next((whole for whole in joined if len(whole) == usual), row)
        rows.append(_Row(lines[at][0], row))
    return rows if usual > 1 else []


def _usual(sizes: list[int]) -> int:
    counts = Counter(sizes)
    return max(counts, key=lambda size: (counts[size], size), default=0)


def _guess_titles(rows: list[_Row], name: str, warn: Callable[[str], None]) -> list[str]:
    size = _usual([len(row.cells) for row in rows])
    columns = list(zip(*([_bare(cell) for cell in row.cells] for row in rows if len(row.cells) == size), strict=True))
    titles = [""] * size

    def fitting(title: str) -> list[int]:
        """The free columns of which most cells have this shape, so that one damaged row does not hide a column."""
        hits = (sum(bool(_SHAPES[title].fullmatch(cell)) for cell in column) for column in columns)
        return [at for at, count in enumerate(hits) if 2 * count > len(columns[at]) and not titles[at]]

    for at, (before, column) in enumerate(pairwise(columns), 1):
        spelt = (text.encode(errors="replace").hex() for text in before)
        if any(len(cell) > 3 and cell.lower() == digits for cell, digits in zip(column, spelt, strict=True)):
            titles[at] = "ssid-hex"
    for title in ("bssid", "freq", "bandwidth"):
        for at in fitting(title)[:1]:
            titles[at] = title
    values = {at: [int(cell) for cell in columns[at] if _SHAPES["chan"].fullmatch(cell)] for at in fitting("chan")}
    if "freq" in titles:
        places = {locate(int(number(cell) or 0)) for cell in columns[titles.index("freq")]}
        channels = [at for at in values if set(values[at]) >= {place[1] for place in places if place}]
    else:
        misses = {at: sum(value not in _CHANNELS for value in values[at]) for at in values}
        channels = [at for at in values if misses[at] == min(misses.values()) and 2 * misses[at] < len(values[at])]
        # nmcli lists the strongest first, so a column that ever rises is not the signal.
        channels = [at for at in channels if values[at] != sorted(values[at], reverse=True)] or channels
        if len(channels) > 1:
            warn(f"{name}: cannot tell channel from signal, so took the first number as the channel; use `{COMMAND}`")
    for at in channels[:1]:
        titles[at] = "chan"
    for at in fitting("signal")[-1:]:
        titles[at] = "signal"
    names = {
        at: len({cell for cell in column if not _NOT_A_NAME.fullmatch(cell)})
        for at, column in enumerate(columns)
        if not titles[at]
    }
    if any(names.values()):
        titles[max(names, key=names.__getitem__)] = "ssid"
    return titles


def _entry(row: _Row, titles: list[str]) -> Entry:
    place = f"line {row.line}"
    for cells in _readings(row, titles):
        found = dict(zip(titles, cells, strict=False))
        fields = {title: _bare(found.get(title, "")).lower() for title in _SHAPES if title in titles}
        if fields.get("signal") == "--":
            del fields["signal"]
        if all(_SHAPES[title].fullmatch(value) for title, value in fields.items()):
            fields["channel"] = fields.pop("chan", "")
            if "signal" in fields:
                fields["signal"] = str(_dbm(int(fields["signal"])))
            if not number(fields.get("bandwidth", "")):
                fields.pop("bandwidth", None)
            return Entry(place, fields["bssid"], _ssid(found), fields)
    return Entry(place, "")


def _readings(row: _Row, titles: list[str]) -> Iterator[list[str]]:
    """The cells as they stand, then as they would be if the name had been split, or left blank."""
    cells = row.cells
    if "ssid" not in titles:
        yield cells
        return
    at = titles.index("ssid")
    gaps = row.gaps or (":",) * len(cells)  # terse output with its escapes turned off
    ends = range(at + 1, min(len(cells), at + 16) + 1)
    for end in sorted(ends, key=lambda end: len(cells) - (end - at - 1) != len(titles)):
        name = "".join(cell + gap for cell, gap in zip(cells[at : end - 1], gaps[at:], strict=False)) + cells[end - 1]
        yield [*cells[:at], name, *cells[end:]]
    yield [*cells[:at], "", *cells[at:]]


def _ssid(cells: dict[str, str]) -> bytes:
    if re.fullmatch(r"([0-9a-fA-F]{2})+", cells.get("ssid-hex", "")):
        return bytes.fromhex(cells["ssid-hex"])
    return b"" if cells.get("ssid") == "--" else cells.get("ssid", "").encode(errors="replace")


def _dbm(percent: int) -> int:
    """NetworkManager maps -100 to -40 dBm onto 0 to 100, rounding up. This undoes it."""
    return -100 + percent * 60 // 100


def _bare(cell: str) -> str:
    return cell.strip().strip("\"'")
